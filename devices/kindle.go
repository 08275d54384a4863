package devices

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"sync/atomic"

	"readersync/internal/ebook/format"
	"readersync/internal/picture"
)

const (
	kindleSerial  = "/proc/usid"
	kindleVersion = "/etc/prettyversion.txt"
)

type kindle struct {
	plainFolder
	*reader
	// endGuard is set while this process has Airplane mode lifted.
	endGuard atomic.Pointer[func(act bool)]
}

func openKindle(r *reader) *kindle {
	version := firstLine(r.drive, "system", "version.txt")
	r.info.Model = "Kindle"
	if r.info.OnDevice {
		version = firstLine(r.host.path(kindleVersion))
		r.info.Model, r.info.Screen = kindleModel(firstLine(r.host.path(kindleSerial)), r.info.Screen)
	}
	if words := strings.Fields(version); len(words) > 1 {
		r.info.Firmware = words[1]
	}
	r.info.Formats = []format.Format{format.AZW3, format.MOBI, format.PDF, format.TXT}
	r.info.Edition = format.MOBI
	if r.library == r.drive {
		r.info.Folder, r.info.Covers = "documents", true
	}
	return &kindle{reader: r}
}

func kindleModel(serial string, fallback picture.Box) (string, picture.Box) {
	if len(serial) < 6 {
		return "Kindle", fallback
	}
	code := serial[3:6]
	if serial[0] == 'B' || serial[0] == '9' {
		code = serial[2:4]
	}
	for _, m := range [...]struct {
		name          string
		width, height int
		colour        bool
		codes         string
	}{
		{"Kindle Paperwhite 2", 758, 1024, false, "D4 5A D5 D6 D7 D8 F2 17 60 F4 F9 62 61 5F"},
		{"Kindle Basic", 600, 800, false, "C6 DD 0DU 0K9 0KA 10L 0WF 0WG 0WH 0WJ 0VB"},
		{"Kindle Voyage", 1072, 1448, false, "13 54 2A 4F 52 53"},
		{"Kindle Paperwhite 3", 1072, 1448, false, "0G1 0G2 0G4 0G5 0G6 0G7 0KB 0KC 0KD 0KE 0KF 0KG 0LK 0LL"},
		{"Kindle Oasis", 1072, 1448, false, "0GC 0GD 0GR 0GS 0GT 0GU"},
		{"Kindle Oasis 2", 1264, 1680, false, "0LM 0LN 0LP 0LQ 0P1 0P2 0P6 0P7 0P8 0S1 0S2 0S3 0S4 0S7 0SA"},
		{"Kindle Paperwhite 4", 1072, 1448, false, "0PP 0T1 0T2 0T3 0T4 0T5 0T6 0T7 0TJ 0TK 0TL 0TM 0TN 102 103 16Q 16R 16S 16T 16U 16V"},
		{"Kindle Oasis 3", 1264, 1680, false, "11L 0WQ 0WP 0WN 0WM 0WL"},
		{"Kindle Paperwhite 5", 1236, 1648, false, "1Q0 1PX 1VD 21A 2BJ 2DK 1LG 219 2BH"},
		{"Kindle Basic", 1072, 1448, false, "22D 25T 23A 2AQ 2AP 1XH 22C A89 3L2 3L3 3L4 3L5 3L6 3KM"},
		{"Kindle Scribe", 1860, 2480, false, "27J 2BL 263 227 2BM 23L 23M 270 3V0 3V1 3X5 3UV 3X4 3X3 41E 410"},
		{"Kindle Scribe 3", 1986, 2648, false, "4PG 4PE 4PL 4F8 4FA 454"},
		{"Kindle Scribe Colorsoft", 1986, 2648, true, "4VX 4PF 4PH 4F9 4FB 46P"},
		{"Kindle Colorsoft", 1264, 1680, true, "3H2 3H4 3H6 3H7 3H9 3JT 3J6 456 34X 3HB 455 4EP"},
		{"Kindle Paperwhite 6", 1264, 1680, false, "33W 33X 346 349 3H3 3H5 3H8 3HA 3J5 3JS"},
	} {
		if slices.Contains(strings.Fields(m.codes), code) {
			return m.name, picture.Box{Width: m.width, Height: m.height, Colour: m.colour}
		}
	}
	return "Kindle", fallback
}

// refresh only hurries the scanner, which watches the storage and shows nothing.
func (k *kindle) refresh(ctx context.Context, _ bool) (bool, error) {
	err := k.ImportWhenIdle(ctx)
	return err == nil || errors.Is(err, fs.ErrNotExist), ctx.Err()
}

func (k *kindle) ImportWhenIdle(ctx context.Context) error {
	if k.stockUnused {
		return errors.ErrUnsupported
	}
	return k.set(ctx, "com.lab126.scanner", "doFullScan", 1)
}
