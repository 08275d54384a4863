package devices

import (
	"fmt"

	"readersync/internal/ebook/format"
)

const (
	stockApp    = "stock"
	koreaderApp = "koreader"
	platoApp    = "plato"
)

// chooseApp suits the formats to the reading app. An app that is only
// detected may not be the only one in use, so the stock library is kept up too.
func (r *reader) chooseApp(app string) error {
	r.stockUnused = app != "" && app != stockApp
	if app == "" {
		// A reMarkable's own reader would lose sight of every new file.
		if app = r.usedApp(); r.info.Kind == Remarkable || r.info.Kind == Generic {
			app = stockApp
		}
	}
	switch app {
	case stockApp:
	case koreaderApp:
		r.info.Edition = format.EPUB
		r.info.Formats = []format.Format{
			format.EPUB, format.KEPUB, format.FB2, format.MOBI, format.PDF, format.DJVU, format.CBZ, format.CBT, format.CBR,
			format.DOCX, format.RTF, format.DOC, format.CHM, format.HTML, format.TXT,
		}
	case platoApp:
		r.info.Edition = format.EPUB
		r.info.Formats = []format.Format{format.EPUB, format.KEPUB, format.PDF, format.DJVU, format.FB2, format.MOBI, format.CBZ, format.TXT}
	default:
		return fmt.Errorf("there is no reading app called %q; set reader to stock, koreader or plato", app)
	}
	r.info.Reader = app
	r.info.Covers = r.info.Covers && !r.stockUnused
	return nil
}

// usedApp finds an added app that has been run, and so has saved its settings.
func (r *reader) usedApp() string {
	switch {
	case r.koreaderFolder() != "":
		return koreaderApp
	case exists(r.drive, ".adds", "plato", "Settings.toml"):
		return platoApp
	}
	return stockApp
}
