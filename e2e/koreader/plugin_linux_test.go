package koreader

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func TestThePluginPassesLuacheck(t *testing.T) {
	cmd := exec.Command(testkit.Program(t, "luacheck"), "--std", "luajit", "--no-config", "--no-color", sources(t), "testdata")
	if result := testkit.Finish(t, cmd); result.Code != 0 || !strings.Contains(result.Stdout, "main.lua") {
		t.Error(result)
	}
}

func TestWhatIsDueComesWhenTheNetworkDoes(t *testing.T) {
	r, s, books := newReader(t), site.New(t), site.Books(2)
	testkit.Equal(t, r.play(t, `K.connect() K.loop() K.holds()`), "holds 0 nil")
	s.Catalog("/opds", books...)
	s.Put("/feed", site.RSS(site.Story("1", time.Now())))
	r.Configure(t, s.Outline("Home", "/opds", "")+s.Outline("Town", "/feed", `fulltext="never"`))
	testkit.Equal(t, r.play(t, `K.instantiate() K.event("Resume") K.loop() K.holds() K.connect() K.step() K.holds() K.loop() K.holds()`),
		"holds 0 nil", "holds 1 true", "refresh", "notification: readersync: 3 added", "holds 0 nil")

	s.Count("/")
	testkit.Equal(t, r.play(t, `K.connect() K.loop()`))
	if asked := s.Count("/"); asked > 0 {
		t.Errorf("%d requests with nothing due", asked)
	}
	testkit.Equal(t, r.play(t, `K.menu("Today's paper") K.loop()`), "open "+r.Path(r.Files(t)[len(r.Files(t))-1]))
	testkit.Contains(t, r.play(t, `K.menu("Status") K.loop()`)[0], "textviewer: Last sync", "Home: 2 added", "Town: 1 new story")

	books[0].Revision++
	s.Catalog("/opds", books...)
	testkit.Equal(t, r.play(t, `K.event(K.actions["readersync: Sync now"]) K.loop() K.holds()`),
		"wifi asked for", "notification: Syncing…", "InvalidateMetadataCache "+r.Path("Books/Home/Book 1.epub"),
		"refresh", "notification: readersync: 1 updated", "wifi put back", "holds 0 nil")

	s.Handle("/opds", nil)
	testkit.Contains(t, strings.Join(r.play(t, `K.menu("Sync now") K.loop()`), "\n"), "infomessage: readersync: 1 failed. Status says why.")
	testkit.Equal(t, r.holders())
}

func TestOneOfSeveralPapersIsChosen(t *testing.T) {
	r, s := newReader(t), site.New(t)
	testkit.Contains(t, r.play(t, `K.menu("Today's paper") K.loop()`)[0], "There is no paper yet")
	r.Configure(t, s.Outline("Town", "/town", `fulltext="never"`)+s.Outline("Sport", "/sport", `fulltext="never"`))
	for _, id := range []string{"1", "2"} {
		s.Put("/town", site.RSS(site.Story("town"+id, time.Now())))
		s.Put("/sport", site.RSS(site.Story("sport"+id, time.Now())))
		r.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
	}
	second, _ := filepath.Glob(r.Path("News/Town/* (2).epub"))
	if len(second) != 1 {
		t.Skip("midnight came between the two editions")
	}
	testkit.Equal(t, r.play(t, fmt.Sprintf(`K.menu("Today's paper") K.loop() K.press(%q) K.loop()`, strings.TrimSuffix(filepath.Base(second[0]), ".epub"))),
		"buttondialog: Which paper?", "open "+second[0])
}

func TestSourcesAreAddedByAddressAndFromSavedCatalogs(t *testing.T) {
	const password = `it's "$(touch run)" 9`
	r, s := newReader(t), site.New(t)
	s.Put("/", []byte(`<!doctype html><link rel="alternate" type="application/rss+xml" title="Town" href="/town">`+
		`<link rel="alternate" type="application/rss+xml" title="Sport" href="/sport">`))
	s.Put("/sport", site.RSS())
	for _, path := range []string{"/typed", "/saved"} {
		s.Handle(path, func(w http.ResponseWriter, request *http.Request) {
			if user, given, _ := request.BasicAuth(); user != "ann" || given != password {
				w.Header().Set("WWW-Authenticate", `Basic realm="books"`)
				w.WriteHeader(http.StatusUnauthorized)
				return
			}
			w.Write(site.CatalogPage("Lending", site.Books(1)[0].Entry()))
		})
	}
	s.Put("/files/1", testkit.EPUB("Book 1"))
	seen := func(format string, args ...any) string {
		return strings.Join(r.play(t, fmt.Sprintf(format, args...)+" K.loop()"), "\n")
	}
	const add = `K.menu("Add a source by address") K.press("Add", {%q, %q, %q})`
	testkit.Contains(t, seen(`K.menu("Sync now")`), "There is nothing to sync yet")
	testkit.Contains(t, seen(add, s.URL+"/typed", "", ""), "asks for a login", "with its user name and password", "wifi put back")
	testkit.Contains(t, seen(add, s.URL+"/typed", "ann", password), `Added "Lending"`, "readersync: 1 added\nwifi put back")
	testkit.Contains(t, seen(add+` K.loop() K.dismiss()`, s.URL, "", ""), "Which one?\ndismissed\nwifi put back")
	testkit.Contains(t, seen(add+` K.loop() K.press("Sport")`, s.URL, "", ""), `Added "Test news"`)

	const saved = `K.menu("Add a saved catalog")`
	testkit.Contains(t, seen(saved), "no saved catalog")
	catalogs := func(key string) []byte {
		return fmt.Appendf(nil, `return { [%q] = {
		[1] = { ["title"] = "Unwanted", ["url"] = "%s/other" },
		[2] = { ["title"] = "Attic", ["url"] = "%[2]s/saved", ["username"] = "ann", ["password"] = %q } } }`, key, s.URL, password)
	}
	r.Write(t, home+"/settings/unsaved", catalogs("servers"))
	testkit.Contains(t, seen(`K.unsaved = "settings/unsaved" `+saved+` K.loop() K.press("Attic")`), `Added "Attic"`)
	testkit.Must(t, os.Remove(r.Path(home+"/settings/opds.lua")))
	r.Write(t, home+"/settings.reader.lua", catalogs("opds_servers"))
	testkit.Contains(t, seen(saved+` K.loop() K.press("Attic")`), `"Attic" is one of your sources already`)
	if file := string(r.Read(t, "readersync.opml")); strings.Contains(file, "/other") || strings.Contains(file, "/town") {
		t.Errorf("more was added than was chosen:\n%s", file)
	}

	testkit.Contains(t, seen(`K.menu("Write a report for help")`), "readersync-doctor.log")
	testkit.Contains(t, string(r.Read(t, "readersync-doctor.log")), "KOReader, readersync's plugin")
}

// hangingBook is a catalog at /opds whose book never comes. It returns a file that is made when that is asked for.
func hangingBook(t *testing.T, s *site.Site) (begun string) {
	begun = filepath.Join(t.TempDir(), "begun")
	s.Catalog("/opds", site.Books(1)...)
	s.Handle("/files/1", func(_ http.ResponseWriter, request *http.Request) {
		if err := os.WriteFile(begun, nil, 0o644); err != nil {
			t.Error(err)
		}
		<-request.Context().Done()
	})
	return begun
}

func TestThePaperOpensWhileThePassGoesOnToItsBooks(t *testing.T) {
	r, s := newReader(t), site.New(t)
	begun := hangingBook(t, s)
	s.Put("/feed", site.RSS(site.Story("1", time.Now())))
	r.Configure(t, s.Outline("Home", "/opds", "")+s.Outline("Town", "/feed", `fulltext="never"`))
	lines := r.play(t, fmt.Sprintf(`K.connect() K.loop(%q) K.menu("Today's paper") K.loop_beside_pass() K.event("Suspend") K.loop()`, begun))
	testkit.Contains(t, lines[0], "open "+r.Path("News/Town/Town "))
}

func TestAProgramThatIsStuckEndsWithKOReader(t *testing.T) {
	r := newReader(t)
	// Opening a pipe that nobody writes to never ends.
	testkit.Must(t, os.MkdirAll(r.Path(home+"/settings"), 0o755))
	testkit.Must(t, syscall.Mkfifo(r.Path(home+"/settings/opds.lua"), 0o600))
	koreader := exec.Command("sleep", "0.5")
	testkit.Must(t, koreader.Start())
	go func() { _ = koreader.Wait() }()
	result := r.Run(t, "koreader", "--parent", fmt.Sprint(koreader.Process.Pid), "saved", r.Path(home))
	if result.Code != 1 {
		t.Error(result)
	}
}

func TestAnotherPluginsHoldOnSleepIsNeitherEndedNorBroughtBack(t *testing.T) {
	r := newReader(t)
	const begin = `local share = require("pluginshare") share.pause_auto_suspend = true K.connect() K.step() `
	testkit.Equal(t, r.play(t, begin+`K.loop() K.holds()`), "holds 0 true")
	testkit.Equal(t, r.play(t, begin+`share.pause_auto_suspend = false K.loop() K.holds()`), "holds 0 false")
}

func TestAMachineThatRefusesTheProgramDoesNotEndKOReader(t *testing.T) {
	r := newReader(t)
	for _, refusal := range []string{`io.popen = function() return nil, "no memory" end`, `os.tmpname = error`} {
		testkit.Equal(t, r.play(t, refusal+` K.connect() K.loop() K.menu("Sync now") K.loop() K.holds()`),
			"notification: Syncing…", "infomessage: readersync could not be started. Restart KOReader, and try again.", "holds 0 nil")
	}
}

func TestOnAnotherProcessorThePluginUsesTheInstalledProgramOrSaysWhatItNeeds(t *testing.T) {
	r, s := newReader(t), site.New(t)
	s.Catalog("/opds", site.Books(1)...)
	programs := testkit.Library{Dir: t.TempDir()}
	programs.Write(t, "readersync", r.Read(t, plugin+"/readersync"))
	r.Write(t, plugin+"/readersync", []byte("\x7fELF\x01\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\x28\x00"))
	// The PC has a Kobo plugged in, which is not KOReader's library.
	r.root = t.TempDir()
	testkit.Library{Dir: r.root}.Write(t, "media/KOBO/.kobo/version", nil)
	pc := testkit.Library{Dir: filepath.Join(t.TempDir(), "ReaderSync")}
	r.environment = []string{"PATH=/usr/bin:/bin:" + programs.Dir, "HOME=" + filepath.Dir(pc.Dir)}
	testkit.Contains(t, r.play(t, `K.menu("Status") K.loop()`)[0], "is not for this machine", "into plugins/readersync.koplugin")

	testkit.Must(t, os.Chmod(programs.Path("readersync"), 0o755))
	r.play(t, fmt.Sprintf(`K.menu("Add a source by address") K.press("Add", {%q, "", ""}) K.loop()`, s.URL+"/opds"))
	testkit.Contains(t, strings.Join(pc.Files(t), "\n"), "Book 1.epub")
	testkit.Contains(t, string(pc.Read(t, "readersync.opml")), `reader="koreader"`)
}

func TestOnARemarkableThePaperOpensWhicheverAppItWasBroughtFor(t *testing.T) {
	for defaults, folder := range map[string]string{"": "/xochitl/", `reader="koreader"`: "/News/Town/"} {
		r, s := newReader(t), site.New(t)
		s.Put("/feed", site.RSS(site.Story("1", time.Now())))
		r.root = t.TempDir()
		tablet := testkit.Library{Dir: r.root}
		tablet.Write(t, "sys/devices/soc0/machine", []byte("reMarkable 2.0"))
		tablet.Write(t, "home/root/readersync.opml", []byte(testkit.OPMLWith(defaults, s.Outline("Town", "/feed", `rs:fulltext="never"`))))
		lines := r.play(t, `K.connect() K.loop() K.menu("Today's paper") K.loop()`)
		testkit.Contains(t, lines[len(lines)-1], "open "+r.root, folder)
	}
}

func TestAPassNeverOutlastsKOReaderOrItsSleep(t *testing.T) {
	for name, end := range map[string]string{"exit": "", "sleep": `K.event("Suspend") K.loop() K.holds()`, "cable": `K.event("Charging") K.loop() K.holds()`} {
		t.Run(name, func(t *testing.T) {
			r, s := newReader(t), site.New(t)
			begun := hangingBook(t, s)
			r.Configure(t, s.Outline("Home", "/opds", ""))
			// That the loop comes back while the download hangs shows that the screen is not blocked.
			lines := r.play(t, fmt.Sprintf(`K.connect() K.loop(%q) K.holds() %s`, begun, end))
			if lines[0] != "holds 1 true" || end != "" && lines[len(lines)-1] != "holds 0 nil" {
				t.Errorf("got %q", lines)
			}
			testkit.Eventually(t, "the storage to be free", func() bool { return r.holders() == nil })
		})
	}
}

func TestTheServiceIsUsedIfItRuns(t *testing.T) {
	r, s, books := newReader(t), site.New(t), site.Books(3)
	s.Catalog("/opds", books[0])
	// The service watches only the top of the drive, so it does not hear of changes to this list.
	r.Write(t, "lists/own.opml", []byte(testkit.OPML(s.Outline("Home", "/opds", ""))))
	r.Configure(t, `<outline type="include" text="Own" url="lists/own.opml"/>`)
	service := r.Binary.Command(t, "run", "--system-root", r.root)
	testkit.Must(t, service.Start())
	t.Cleanup(func() {
		_ = service.Process.Signal(syscall.SIGTERM)
		_ = service.Wait()
	})
	logged := func(line string) func() bool {
		return func() bool {
			log, _ := os.ReadFile(filepath.Join(r.root, "usr/local/readersync/service.log"))
			return strings.Contains(string(log), line)
		}
	}
	testkit.Eventually(t, "the first pass", logged("1 added"))

	s.Catalog("/opds", books[:2]...)
	testkit.Equal(t, r.play(t, `K.connected = true K.menu("Sync now") K.loop()`),
		"notification: Syncing…", "refresh", "notification: readersync: 1 added")
	testkit.Eventually(t, "the explicit pass", logged("(sync now): 1 added"))

	s.Catalog("/more", books[2])
	r.Write(t, "lists/own.opml", []byte(testkit.OPML(s.Outline("Home", "/opds", "")+s.Outline("More", "/more", ""))))
	testkit.Equal(t, r.play(t, `K.connect() K.loop()`), "refresh", "notification: readersync: 1 added")
	testkit.Eventually(t, "the due pass", logged("(signal): 1 added"))
}
