package reader

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
)

func kobo4Package(t *testing.T) []byte {
	t.Helper()
	emulator.Require(t)
	dir := t.TempDir()
	build := exec.Command("go", "run", "./build", "-out", dir, "-version", "1.2.3", "-only", "kobo4")
	build.Dir = testkit.ModuleRoot(t)
	if result := testkit.Finish(t, build); result.Code != 0 {
		t.Fatal(result)
	}
	data, err := os.ReadFile(filepath.Join(dir, "readersync-kobo4.zip"))
	testkit.Must(t, err)
	return data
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
		s.Await("grep -q ' added' /usr/local/readersync/service.log")
		s.Must("rm /usr/local/readersync/service.log")
		s.Must("umount /mnt/onboard")
		s.wantInStep()
	}
}
