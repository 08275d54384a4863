package reader

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
)

// builtPackage is shared by the tests, which run one after another.
var builtPackage []byte

func kobo4Package(t *testing.T) []byte {
	t.Helper()
	if emulator.Require(t); builtPackage == nil {
		data, err := os.ReadFile(filepath.Join(testkit.Release(t, "kobo4"), "readersync-kobo4.zip"))
		testkit.Must(t, err)
		builtPackage = data
	}
	return builtPackage
}

func TestKobo4PackageFromUnpackingToTheFirstBook(t *testing.T) {
	data := kobo4Package(t)
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	testkit.Must(t, err)
	unpacked := emulator.Files{}
	for _, member := range archive.File {
		if !member.Mode().IsDir() {
			unpacked[member.Name], err = fs.ReadFile(archive, member.Name)
			testkit.Must(t, err)
		}
	}
	s := newScenario(t, emulator.Options{Program: os.DevNull, Drive: unpacked})
	s.owners["readersync.opml.example"] = unpacked["readersync.opml.example"]
	// The firmware unpacks the update over its root, and restarts.
	s.Must("tar -xzf /mnt/onboard/.kobo/KoboRoot.tgz -C / && rm /mnt/onboard/.kobo/KoboRoot.tgz && sync")
	// The second start has no package left to take the program from.
	for _, day := range []func(){s.firstDay, s.secondDay} {
		s.Cut()
		day()
		s.PowerOn()
		s.Must("modprobe loop && /lib/systemd/systemd-udevd --daemon && udevadm trigger --action=add --sysname-match='loop*'")
		s.Mount()
		if len(s.wanted.stories) > 2 {
			// Nothing is due so soon, so this is the owner's "Sync now".
			s.Await("/usr/local/readersync/control.sh sync")
		}
		for name := range s.wanted.books {
			s.Await("[ -s " + emulator.Quote(emulator.Library+"/"+name) + " ]")
		}
		// The pass that has brought them holds the drive until it ends.
		s.Await("umount " + emulator.Library)
		s.wantInStep()
	}
}
