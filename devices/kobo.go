package devices

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"readersync/internal/ebook/format"
	"readersync/internal/picture"
)

// kobo is Nickel, the stock app of Kobos and of Linux-based Tolinos.
type kobo struct {
	plainFolder
	*reader
	flatCovers bool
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
	return &kobo{reader: r, flatCovers: firmwareAtLeast(r.info.Firmware, 5, 0) && hasFlatCovers(r.drive, id/100 == 6)}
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
		{"Kobo Clara BW", [2]int{391}, 1072, 1448, false},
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

func (k *kobo) refresh(ctx context.Context, explicit bool) (bool, error) {
	// NickelDBus is a separate install, and is silent while Nickel is not running.
	view, err := k.host.ask(ctx, 5*time.Second, "qndb", "-m", "ndbCurrentView")
	switch {
	case err != nil && explicit && ctx.Err() == nil:
		return k.fakeCable(ctx)
	case err != nil, !explicit && (view == "" || strings.Contains(view, "Reading")):
		return false, ctx.Err()
	}
	// The first is quiet, but came only with NickelDBus 0.3.
	for _, method := range [...]string{"n3fssSyncOnboard", "pfmRescanBooks"} {
		if _, err := k.host.ask(ctx, 30*time.Second, "qndb", "-m", method); err == nil {
			return true, nil
		}
	}
	return false, errors.New("the reader would not look for new books; they appear after the next USB connection or restart")
}

// fakeCable makes Nickel offer its Connect dialog, after which it imports.
func (k *kobo) fakeCable(ctx context.Context) (bool, error) {
	const timeToTap = 10 * time.Second
	name := k.host.path("/tmp/nickel-hardware-status")
	tell := func(event string) bool {
		if info, err := os.Stat(name); err != nil || info.Mode()&fs.ModeNamedPipe == 0 {
			return false
		}
		// Without O_NONBLOCK this would wait for ever when Nickel is not running.
		pipe, err := os.OpenFile(name, os.O_WRONLY|syscall.O_NONBLOCK, 0)
		if err != nil {
			return false
		}
		_, err = pipe.WriteString(event + "\n")
		return errors.Join(err, pipe.Close()) == nil
	}
	if !tell("usb plug add") {
		return false, nil
	}
	// A tap on Connect unmounts the library, which ends the pass early.
	select {
	case <-time.After(timeToTap):
	case <-ctx.Done():
	}
	return tell("usb plug remove"), nil
}
