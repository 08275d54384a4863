package devices

import (
	"context"
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
)

// files maps names to content. A name that ends in "/" is a folder.
type files map[string]string

func (f files) write(t *testing.T, dir string) {
	t.Helper()
	for name, content := range f {
		if strings.HasSuffix(name, "/") {
			testkit.Must(t, os.MkdirAll(filepath.Join(dir, name), 0o755))
		} else {
			testkit.Library{Dir: dir}.Write(t, name, []byte(content))
		}
	}
}

func readFiles(t *testing.T, dir string) files {
	t.Helper()
	found := files{}
	testkit.Must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(dir, name))
		found[name] = string(data)
		return err
	}))
	return found
}

// model is the files of a reader as it leaves the factory.
type model struct {
	kind          Kind
	storage       string
	system, drive files
}

func koboWith(firmware, id string) model {
	version := "N000000000000,4.1.15," + firmware + ",4.1.15,4.1.15,00000000-0000-0000-0000-000000000" + id
	return model{Kobo, koboStorage, files{"usr/local/Kobo/": "", "usr/bin/qndb": ""}, files{".kobo/version": version}}
}

func models() map[string]model {
	return map[string]model{
		"generic": {Generic, "library", files{}, files{"Notes/": ""}},
		"kobo":    koboWith("4.38.21908", "376"),
		"tolino":  koboWith("5.6.209315", "693"),
		"kindle": {Kindle, kindleStorage,
			files{kindleSerial: "G001PX0000000000", kindleVersion: "Kindle 5.16.2 (4028770 040)\n", "usr/bin/lipc-set-prop": "", "usr/bin/lipc-get-prop": ""},
			files{"documents/": "", "system/version.txt": "Kindle 5.16.2 (4028770 040)"}},
		"pocketbook": {PocketBook, pocketBookStorage,
			files{"ebrmain/bin/scanner.app": "", "sys/class/graphics/fb0/modes": "U:1872x1404p-0\n", "sys/class/graphics/fb0/bits_per_pixel": "8\n"},
			files{"applications/": "", "system/config/": ""}},
		"remarkable": {Remarkable, remarkableStorage, files{remarkableMachine: "reMarkable Ferrari\n", "bin/systemctl": ""}, files{xochitlFolder + "/": ""}},
	}
}

// rig is an imitation reader whose programs answer from a table.
type rig struct {
	t       *testing.T
	options Options
	vol     *safefile.Volume
	// answers maps a command's last word to its output. "fails" makes it fail.
	answers map[string]string
	ran     []string
}

func newRig(t *testing.T, m model) *rig {
	root := t.TempDir()
	r := &rig{t: t, answers: map[string]string{}}
	r.options = Options{Library: filepath.Join(root, m.storage), Host: Host{Root: root, Run: r.run}}
	m.system.write(t, root)
	m.drive.write(t, r.options.Library)
	var err error
	r.vol, err = safefile.Open(r.options.Library)
	testkit.Must(t, err)
	t.Cleanup(func() { testkit.Must(t, r.vol.Close()) })
	return r
}

func (r *rig) run(_ context.Context, name string, args ...string) ([]byte, error) {
	words := append([]string{path.Base(name)}, args...)
	r.ran = append(r.ran, strings.Join(words, " "))
	if answer := r.answers[words[len(words)-1]]; answer != "fails" {
		return []byte(answer + "\n"), nil
	}
	return nil, errors.New("exit status 1")
}

func (r *rig) fromPC() *rig {
	r.options.Host.Root = r.t.TempDir()
	return r
}

func (r *rig) open() Device {
	r.t.Helper()
	device, err := Open(r.options)
	testkit.Must(r.t, err)
	return device
}

func (r *rig) write(f files) { f.write(r.t, r.options.Library) }

// add files a book as a pass does.
func (r *rig) add(device Device, name string) Document {
	r.t.Helper()
	d := Document{Name: name, Path: device.Place(name), Title: `A "title" <b>`, Cover: testkit.JPEG(400, 600)}
	r.write(files{d.Path: mobi("B00SAMPLE", "PDOC")})
	testkit.Must(r.t, device.Added(r.vol, d))
	return d
}

func (r *rig) sql(database, statements string) {
	r.t.Helper()
	testkit.Must(r.t, os.MkdirAll(filepath.Dir(database), 0o755))
	cmd := exec.Command(testkit.Program(r.t, "sqlite3"), database, ".dbconfig no_ckpt_on_close on", "PRAGMA journal_mode=WAL;"+statements)
	if output, err := cmd.CombinedOutput(); err != nil {
		r.t.Fatalf("sqlite3: %v\n%s", err, output)
	}
}

func (r *rig) wantReading(book string, want ReadState) {
	r.t.Helper()
	if got := r.open().Reading(r.vol, book); got != want {
		r.t.Errorf("%s: got state %d, want %d", book, got, want)
	}
}

// mobi is the start of a MOBI file with an identifier and a type.
func mobi(identifier, kind string) string {
	be := binary.BigEndian
	file := make([]byte, 88+40)
	copy(file[60:], "BOOKMOBI")
	be.PutUint32(file[78:], 88)
	copy(file[88+16:], "MOBI\x00\x00\x00\x18")
	file = append(file, "EXTH\x00\x00\x00\x00\x00\x00\x00\x02"...)
	file = append(be.AppendUint32(be.AppendUint32(file, 113), uint32(8+len(identifier))), identifier...)
	return string(append(be.AppendUint32(be.AppendUint32(file, 501), uint32(8+len(kind))), kind...))
}
