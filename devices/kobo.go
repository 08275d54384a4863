package devices

import (
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"readersync/internal/ebook/format"
	"readersync/internal/picture"
)

// kobo is Nickel, the stock app of Kobos and of Linux-based Tolinos.
type kobo struct {
	plainFolder
	*reader
	tolinoMode bool
	// spellings maps a folder's name to the letter case that it has on the drive.
	spellings sync.Map
}

func openKobo(r *reader) *kobo {
	var id int
	if fields := strings.Split(firstLine(r.drive, ".kobo", "version"), ","); len(fields) >= 3 {
		r.info.Firmware = fields[2]
		model := fields[len(fields)-1]
		id, _ = strconv.Atoi(model[strings.LastIndexByte(model, '-')+1:])
	}
	r.info.Model, r.info.Screen = koboModel(id, r.info.Screen)
	r.info.Formats = []format.Format{format.KEPUB, format.EPUB, format.PDF, format.CBZ, format.CBR, format.MOBI, format.RTF, format.HTML, format.TXT}
	r.info.Edition = format.KEPUB
	r.info.Covers = r.library == r.drive
	k := &kobo{reader: r, tolinoMode: firmwareAtLeast(r.info.Firmware, 5, 0) && hasFlatCovers(r.drive, id/100 == 6)}
	if k.tolinoMode {
		// Its one cover file is the sleep screen too, where a thumbnail would look blurred.
		r.info.Formats[0], r.info.Formats[1] = format.EPUB, format.KEPUB
		r.info.Edition, r.info.Covers = format.EPUB, false
	}
	return k
}

func firmwareAtLeast(firmware string, major, minor int) bool {
	parts := strings.Split(firmware+".", ".")
	gotMajor, _ := strconv.Atoi(parts[0])
	gotMinor, _ := strconv.Atoi(parts[1])
	return gotMajor > major || gotMajor == major && gotMinor >= minor
}

func koboModel(id int, fallback picture.Box) (string, picture.Box) {
	for _, m := range [...]struct {
		name          string
		ids           [2]int
		width, height int
		colour        bool
	}{
		{"Kobo Touch", [2]int{310, 320}, 600, 800, false},
		{"Kobo Glo", [2]int{330}, 758, 1024, false},
		{"Kobo Mini", [2]int{340}, 600, 800, false},
		{"Kobo Aura HD", [2]int{350}, 1080, 1440, false},
		{"Kobo Aura", [2]int{360}, 758, 1024, false},
		{"Kobo Aura H2O", [2]int{370}, 1080, 1440, false},
		{"Kobo Glo HD", [2]int{371}, 1072, 1448, false},
		{"Kobo Touch 2.0", [2]int{372}, 600, 800, false},
		{"Kobo Aura One", [2]int{373, 381}, 1404, 1872, false},
		{"Kobo Aura H2O Edition 2", [2]int{374, 378}, 1080, 1440, false},
		{"Kobo Aura Edition 2", [2]int{375, 379}, 758, 1024, false},
		{"Kobo Clara HD", [2]int{376}, 1072, 1448, false},
		{"Kobo Forma", [2]int{377, 380}, 1440, 1920, false},
		{"Kobo Nia", [2]int{382}, 758, 1024, false},
		{"Kobo Sage", [2]int{383}, 1440, 1920, false},
		{"Kobo Libra H2O", [2]int{384}, 1264, 1680, false},
		{"Kobo Clara 2E", [2]int{386}, 1072, 1448, false},
		{"Kobo Elipsa", [2]int{387}, 1404, 1872, false},
		{"Kobo Libra 2", [2]int{388}, 1264, 1680, false},
		{"Kobo Elipsa 2E", [2]int{389}, 1404, 1872, false},
		{"Kobo Libra Colour", [2]int{390}, 1264, 1680, true},
		{"Kobo Clara BW", [2]int{391, 395}, 1072, 1448, false},
		{"Kobo Clara Colour", [2]int{393}, 1072, 1448, true},
		{"Tolino vision color", [2]int{690}, 1264, 1680, true},
		{"Tolino shine", [2]int{691}, 1072, 1448, false},
		{"Tolino shine color", [2]int{693}, 1072, 1448, true},
	} {
		if id != 0 && (id == m.ids[0] || id == m.ids[1]) {
			return m.name, picture.Box{Width: m.width, Height: m.height, Colour: m.colour}
		}
	}
	return "Kobo", fallback
}

// nickelPath is a book's path as Nickel knows it. FAT files our "Books" in an
// existing "books", and Nickel goes by the letter case on the drive.
func (k *kobo) nickelPath(book string) string {
	book = k.onDrive(book)
	return path.Join(koboStorage, k.spelling(path.Dir(book)), path.Base(book))
}

func (k *kobo) spelling(dir string) string {
	if dir == path.Dir(dir) {
		return dir
	}
	if known, ok := k.spellings.Load(dir); ok {
		return known.(string)
	}
	parent, name := k.spelling(path.Dir(dir)), path.Base(dir)
	entries, _ := os.ReadDir(filepath.Join(k.drive, parent))
	spelt := name
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), name) {
			if spelt = entry.Name(); spelt == name {
				break
			}
		}
	}
	k.spellings.Store(dir, path.Join(parent, spelt))
	return path.Join(parent, spelt)
}
