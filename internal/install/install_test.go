package install

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"readersync/devices"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
)

const ourUpdate = KoboFolder + "/control.sh"

// pack makes a small package. change meddles once the checksums are made.
func pack(t *testing.T, p Package, change func(map[string]string)) string {
	members := map[string]string{p.Launcher: ourUpdate, p.Folder + "/readersync": "program", Starter: "starter"}
	if p == Plugin() {
		delete(members, Starter)
	}
	var sums string
	for name, content := range members {
		sums += fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(content)), name)
	}
	members[path.Join(p.Folder, Checksums)] = sums
	if change != nil {
		change(members)
	}
	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	for _, name := range slices.Sorted(maps.Keys(members)) {
		member, err := archive.Create(name)
		testkit.Must(t, err)
		fmt.Fprint(member, members[name])
	}
	testkit.Must(t, archive.Close())
	name := filepath.Join(t.TempDir(), p.FileName())
	testkit.Must(t, os.WriteFile(name, buffer.Bytes(), 0o644))
	return name
}

func newDrive(t *testing.T, names ...string) testkit.Library {
	drive := testkit.Library{Dir: t.TempDir()}
	for _, name := range names {
		drive.Write(t, name, []byte("the owner's"))
	}
	return drive
}

func koboOn(firmware string) devices.Info {
	return devices.Info{Kind: devices.Kobo, Firmware: firmware}
}

func kindleOn(firmware string) devices.Info {
	return devices.Info{Kind: devices.Kindle, Firmware: firmware}
}

func TestInstallUpdateAndUninstall(t *testing.T) {
	for p, device := range map[Package]devices.Info{
		Kobo4(): koboOn("4.41.23145"), Kobo5(): koboOn("5.8.1"), Kindle(): kindleOn("5.16.2"), PocketBook(): {Kind: devices.PocketBook},
	} {
		t.Run(p.Name, func(t *testing.T) {
			drive := newDrive(t, "mkk/key")
			o := Options{Library: drive.Dir, Device: device, Packages: Source{Named: filepath.Dir(pack(t, p, nil))}}
			step := func(change func(Options) (Outcome, error), want Report) {
				t.Helper()
				next, err := change(o)
				if got := Examine(o); err != nil || !strings.Contains(next.Next, "Eject") || got != want {
					t.Fatalf("got %+v, %v, %+v; want %+v", next, err, got, want)
				}
			}
			if _, err := Uninstall(o); err == nil {
				t.Error("removed what was not installed")
			}
			step(Install, Report{Installed: true, Pending: p.isUpdate})
			if got := string(drive.Read(t, layout.OPML)); got != "starter" {
				t.Errorf("got %q", got)
			}
			drive.Write(t, layout.OPML, []byte("edited"))
			step(Uninstall, Report{Pending: p != PocketBook()})
			step(Install, Report{Installed: true, Pending: p.isUpdate})
			if got := string(drive.Read(t, layout.OPML)); got != "edited" {
				t.Errorf("got %q", got)
			}
		})
	}
}

func TestAnyOPMLFileKeepsTheStarterAway(t *testing.T) {
	for _, name := range []string{"readersync.opml.txt", "Export.OPML"} {
		drive := newDrive(t, name)
		if _, err := Install(Options{Library: drive.Dir, Device: koboOn("4.1"), Packages: Source{Named: pack(t, Kobo4(), nil)}}); err != nil || exists(drive.Dir, layout.OPML) {
			t.Errorf("beside %s: %v, or a starter was written", name, err)
		}
	}
}

func TestARefusalWritesNothing(t *testing.T) {
	good := pack(t, Kobo4(), nil)
	cut := pack(t, Kobo4(), nil)
	testkit.Must(t, os.Truncate(cut, 300))
	with := func(name string) string { return pack(t, Kobo4(), func(m map[string]string) { m[name] = "other" }) }
	for name, c := range map[string]struct {
		device       devices.Info
		archive, has string
		want         string
	}{
		"no reader":         {devices.Info{Kind: devices.Generic}, good, "", "readersync sync"},
		"on the reader":     {devices.Info{Kind: devices.Kobo, OnDevice: true}, good, "", "for a PC"},
		"reMarkable":        {devices.Info{Kind: devices.Remarkable}, good, "", "SSH"},
		"unknown firmware":  {koboOn("6.0"), good, "", "readersync sync"},
		"no firmware":       {koboOn(""), good, "", "readersync sync"},
		"old Kindle":        {kindleOn("4.1.3"), good, "mkk/key", "too old"},
		"Kindle as sold":    {kindleOn("5.16.2"), good, "", "readersync sync"},
		"other firmware's":  {koboOn("5.8"), good, "", "readersync-kobo5.zip"},
		"no package":        {koboOn("4.1"), t.TempDir(), "", "--package"},
		"cut short":         {koboOn("4.1"), cut, "", "damaged"},
		"changed member":    {koboOn("4.1"), with(Kobo4().Launcher), "", "damaged"},
		"unlisted member":   {koboOn("4.1"), with(Kobo4().Folder + "/extra"), "", "damaged"},
		"stray member":      {koboOn("4.1"), with(".kobo/KoboReader.sqlite"), "", "damaged"},
		"missing member":    {koboOn("4.1"), pack(t, Kobo4(), func(m map[string]string) { delete(m, Starter) }), "", "damaged"},
		"another's update":  {koboOn("4.1"), good, ".kobo/KoboRoot.tgz", "another update"},
		"folder for update": {koboOn("4.1"), good, ".kobo/KoboRoot.tgz/file", "reset itself"},
	} {
		t.Run(name, func(t *testing.T) {
			drive := newDrive(t, strings.Fields(c.has)...)
			_, err := Install(Options{Library: drive.Dir, Device: c.device, Packages: Source{Named: c.archive}})
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
			if got := drive.Files(t); !slices.Equal(got, strings.Fields(c.has)) || exists(drive.Dir, layout.OPML) {
				t.Errorf("the drive now has %q", got)
			}
		})
	}
}

func TestTheOwnerCanVouchForAJailbreak(t *testing.T) {
	_, err := Install(Options{Library: t.TempDir(), Device: kindleOn(""), Packages: Source{Named: pack(t, Kindle(), nil)}, Jailbroken: true})
	testkit.Must(t, err)
}

func TestAnUpdateNeverAppearsBeforeTheRestIsWhole(t *testing.T) {
	p := Kobo4()
	files, err := p.read(Source{Named: pack(t, p, func(m map[string]string) { m[p.Folder+"/"] = "" })})
	testkit.Must(t, err)
	for allowed, finished := 0, false; !finished; allowed++ {
		drive := newDrive(t)
		vol, err := safefile.Open(drive.Dir)
		testkit.Must(t, err)
		steps := 0
		vol.BeforeStep = func(string, string) error {
			if steps++; steps > allowed {
				return syscall.EIO
			}
			return nil
		}
		_, err = p.install(vol, files)
		testkit.Must(t, vol.Close())
		if finished = err == nil; finished || exists(drive.Dir, p.Launcher) {
			if string(drive.Read(t, p.Launcher)) != ourUpdate || string(drive.Read(t, p.Folder+"/readersync")) != "program" {
				t.Fatalf("a file is not whole after %d steps", allowed)
			}
		}
	}
}
