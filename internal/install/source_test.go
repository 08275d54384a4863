package install

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"readersync/internal/plain/advice"
	"readersync/internal/testkit"
)

func carrying(t *testing.T, packages ...Package) Source {
	dir := t.TempDir()
	for _, p := range packages {
		testkit.Must(t, os.Rename(pack(t, p, nil), filepath.Join(dir, p.FileName())))
	}
	return Source{Carried: os.DirFS(dir)}
}

func TestACarriedPackageGoesBeforeOneBesideTheProgram(t *testing.T) {
	damaged := filepath.Dir(pack(t, Kobo4(), func(m map[string]string) { m[Starter] = "other" }))
	o := Options{Library: t.TempDir(), Device: koboOn("4.1"), Packages: carrying(t, Kobo4())}
	o.Packages.Beside = damaged
	_, err := Install(o)
	testkit.Must(t, err)
	for _, from := range []Source{{Beside: damaged}, {Named: damaged, Carried: o.Packages.Carried}} {
		o.Packages = from
		if _, err := Install(o); err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("from %+v: got %v", from, err)
		}
	}
}

func TestALackOfPackagesShowsBeforeInstalling(t *testing.T) {
	report := Examine(Options{Library: t.TempDir(), Device: koboOn("5.8"), Packages: OwnSource("")})
	if step := advice.Of(report.Obstacle); step.Kind != advice.GetPackage || step.Value != "go run ./build -only kobo5" {
		t.Errorf("got %v", report.Obstacle)
	}
	if _, err := OwnSource("").Save(t.TempDir()); advice.Of(err).Kind != advice.GetPackage {
		t.Errorf("got %v", err)
	}
}

func TestAFirmwareUpdateUninstallsOnlyFromFirmware5(t *testing.T) {
	for p, versions := range map[Package][2]string{Kobo4(): {"4.40", "4.41"}, Kobo5(): {"5.8", "5.9"}} {
		o := Options{Library: t.TempDir(), Device: koboOn(versions[0]), Packages: carrying(t, p)}
		installAndRestart := func() {
			_, err := Install(o)
			testkit.Must(t, err)
			testkit.Must(t, os.Remove(filepath.Join(o.Library, p.Launcher)))
			if got := Examine(o); got != (Report{Installed: true}) {
				t.Errorf("%s, installed: got %+v", o.Device.Firmware, got)
			}
		}
		installAndRestart()
		o.Device = koboOn(versions[1])
		if got, lost := Examine(o), p == Kobo5(); got != (Report{Installed: !lost, Lost: lost}) {
			t.Errorf("%s, updated: got %+v", p.Name, got)
		}
		installAndRestart()
	}
}

func TestThePluginIsOfferedUpdatedAndRemoved(t *testing.T) {
	const theirs, program = ".adds/koreader/plugins/other.koplugin/main.lua", ".adds/koreader/plugins/readersync.koplugin/readersync"
	o := Options{Library: t.TempDir(), Device: koboOn("4.1"), Packages: carrying(t, Kobo4(), Plugin())}
	if _, err := InstallPlugin(o); err == nil || Examine(o).KOReader {
		t.Error("KOReader was found on an empty drive")
	}
	drive := newDrive(t, theirs)
	o.Library = drive.Dir
	step := func(change func(Options) (Outcome, error), wantPlugin bool) {
		t.Helper()
		_, err := change(o)
		if got := Examine(o); err != nil || !got.KOReader || got.Plugin != wantPlugin {
			t.Fatalf("got %v, %+v", err, got)
		}
	}
	step(InstallPlugin, true)
	step(Uninstall, false)
	if got := drive.Files(t); !slices.Equal(got, []string{theirs}) {
		t.Errorf("the drive has %q", got)
	}
	step(Install, false)
	step(InstallPlugin, true)
	drive.Write(t, program, []byte("older"))
	step(Install, true)
	if got := string(drive.Read(t, program)); got != "program" {
		t.Errorf("the plugin's program is %q", got)
	}
}
