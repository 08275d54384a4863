package devices

import (
	"fmt"
	"math/bits"
	"os"
	"path"
	"path/filepath"
	"strings"

	"readersync/internal/ebook/format"
	"readersync/internal/storage/safefile"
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

func (r *reader) koreaderFolder() string {
	for _, name := range [...]string{".adds/koreader", "koreader", "applications/koreader"} {
		if dir := filepath.Join(r.drive, name); exists(dir, "settings.reader.lua") || exists(dir, "history.lua") {
			return dir
		}
	}
	return ""
}

// openedInKOReader looks for the sidecar beside the book. KOReader can be set
// to keep sidecars elsewhere, so its history is asked too.
func (r *reader) openedInKOReader(vol *safefile.Volume, book string) bool {
	extension := path.Ext(book)
	sidecar := strings.TrimSuffix(book, extension) + ".sdr/metadata" + extension + ".lua"
	for _, name := range [...]string{sidecar, sidecar + ".old"} {
		if _, err := vol.Stat(name); err == nil {
			return true
		}
	}
	dir := r.koreaderFolder()
	if dir == "" {
		return false
	}
	for _, storage := range [...]string{koboStorage, kindleStorage, pocketBookStorage, remarkableStorage} {
		if exists(dir, "docsettings", storage, r.onDrive(sidecar)) {
			return true
		}
	}
	// The history holds the latest 500 books, newest first.
	history := strings.ToLower(head(filepath.Join(dir, "history.lua"), 512<<10))
	return strings.Contains(history, strings.ToLower("/"+r.onDrive(book)+`"`))
}

// openedInPlato looks for a reading state, which Plato names for the book's
// size and its time counted from that of a marker file.
func (r *reader) openedInPlato(vol *safefile.Volume, book string) bool {
	epoch, err := os.Stat(filepath.Join(r.drive, ".fat32-epoch"))
	if err != nil {
		return false
	}
	file, err := vol.Stat(book)
	if err != nil {
		return false
	}
	seconds := uint64(file.ModTime().Sub(epoch.ModTime()).Abs().Seconds())
	return exists(r.drive, ".reading-states", fmt.Sprintf("%016X.json", bits.RotateLeft64(seconds, 32)^uint64(file.Size())))
}
