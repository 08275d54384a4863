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
	testkit.Equal(t, r.play(t, `K.instantiate() K.event("Resume") K.loop() K.holds() K.connect() K.holds() K.loop() K.holds()`),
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
		"wifi asked for", "notification: Syncing…", "wifi put back", "InvalidateMetadataCache "+r.Path("Books/Home/Book 1.epub"),
		"refresh", "notification: readersync: 1 updated", "holds 0 nil")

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
	last := func(format string, args ...any) string {
		lines := r.play(t, "K.connected = true "+fmt.Sprintf(format, args...)+" K.loop()")
		return lines[len(lines)-1]
	}
	const add = `K.menu("Add a source by address") K.press("Add", {%q, %q, %q})`
	testkit.Contains(t, last(`K.menu("Sync now")`), "There is nothing to sync yet")
	testkit.Contains(t, last(add, s.URL+"/typed", "", ""), "asks for a login", "with its user name and password")
	testkit.Contains(t, last(add, s.URL+"/typed", "ann", password), `Added "Lending"`)
	testkit.Contains(t, last(add+` K.loop() K.press("Sport")`, s.URL, "", ""), `Added "Test news"`)

	testkit.Contains(t, last(`K.menu("Add a saved catalog")`), "no saved catalog")
	r.Write(t, home+"/settings/opds.lua", fmt.Appendf(nil, `return { ["servers"] = {
		[1] = { ["title"] = "Unwanted", ["url"] = "%s/other" },
		[2] = { ["title"] = "Attic", ["url"] = "%[1]s/saved", ["username"] = "ann", ["password"] = %q } } }`, s.URL, password))
	testkit.Contains(t, last(`K.menu("Add a saved catalog") K.loop() K.press("Attic")`), `Added "Attic"`)
	if file := string(r.Read(t, "readersync.opml")); strings.Contains(file, "/other") || strings.Contains(file, "/town") {
		t.Errorf("more was added than was chosen:\n%s", file)
	}

	testkit.Contains(t, last(`K.menu("Write a report for help")`), "readersync-doctor.log")
	testkit.Contains(t, string(r.Read(t, "readersync-doctor.log")), "KOReader, readersync's plugin")
}

func TestAPassNeverOutlastsKOReaderOrItsSleep(t *testing.T) {
	for name, end := range map[string]string{"exit": "", "sleep": `K.event("Suspend") K.loop() K.holds()`, "cable": `K.event("Charging") K.loop() K.holds()`} {
		t.Run(name, func(t *testing.T) {
			r, s, begun := newReader(t), site.New(t), filepath.Join(t.TempDir(), "begun")
			s.Catalog("/opds", site.Books(1)...)
			s.Handle("/files/1", func(_ http.ResponseWriter, request *http.Request) {
				if err := os.WriteFile(begun, nil, 0o644); err != nil {
					t.Error(err)
				}
				<-request.Context().Done()
			})
			r.Configure(t, s.Outline("Home", "/opds", ""))
			// That the loop comes back while the download hangs shows that the screen is not blocked.
			lines := r.play(t, fmt.Sprintf(`K.connect() K.loop(%q) K.holds() %s`, begun, end))
			if lines[0] != "holds 1 true" || end != "" && lines[len(lines)-1] != "holds 0 nil" {
				t.Errorf("got %q", lines)
			}
			for deadline := time.Now().Add(20 * time.Second); len(r.holders()) > 0 && time.Now().Before(deadline); {
				time.Sleep(30 * time.Millisecond)
			}
			testkit.Equal(t, r.holders())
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
		"notification: Syncing…", "wifi put back", "refresh", "notification: readersync: 1 added")
	testkit.Eventually(t, "the explicit pass", logged("(sync now): 1 added"))

	s.Catalog("/more", books[2])
	r.Write(t, "lists/own.opml", []byte(testkit.OPML(s.Outline("Home", "/opds", "")+s.Outline("More", "/more", ""))))
	testkit.Equal(t, r.play(t, `K.connect() K.loop()`), "refresh", "notification: readersync: 1 added")
	testkit.Eventually(t, "the due pass", logged("(signal): 1 added"))
}
