package unattended

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
	"readersync/internal/testkit/standin"
)

const importIsOwed = "[ -e /mnt/onboard/.readersync/refresh-owed ]"

type kobo struct{ *reader }

func bootKobo(t *testing.T) kobo {
	k := kobo{boot(t, standin.Kobo(), "/mnt/onboard", "/usr/local/readersync")}
	k.Must("kobo link_down && kobo show HomePageView")
	k.writeDatabase()
	k.setClock(onDay(1, 21, 0))
	k.breakNews(onDay(1, 20, 0))
	return k
}

// writeDatabase is Nickel's import. It returns the books that the library then shows.
func (k kobo) writeDatabase() string {
	listing := k.Must(`find /mnt/onboard -name '*.epub' -exec stat -c '%s %n' {} +`)
	statements := "CREATE TABLE content (ContentID TEXT NOT NULL, ReadStatus INT, ___FileSize INT, PRIMARY KEY (ContentID));"
	for line := range strings.Lines(listing) {
		size, name, _ := strings.Cut(strings.TrimSpace(line), " ")
		statements += fmt.Sprintf("INSERT INTO content VALUES ('file://%s', 0, %s);", name, size)
	}
	database := filepath.Join(k.t.TempDir(), "KoboReader.sqlite")
	testkit.Must(k.t, exec.Command(testkit.Program(k.t, "sqlite3"), database, statements).Run())
	data, err := os.ReadFile(database)
	testkit.Must(k.t, err)
	k.Put("/mnt/onboard/.kobo/new", data)
	k.Must("cd /mnt/onboard/.kobo && mv new KoboReader.sqlite")
	return listing
}

func (k kobo) importWhenAsked(want string) {
	k.t.Helper()
	k.await("[ -e /run/maker/import ]")
	if shown := k.writeDatabase(); !strings.Contains(shown, want) {
		k.fail("the library shows no " + want + ":\n" + shown)
	}
	k.Must("rm /run/maker/import")
}

// trickle serves a large book slowly, until finish is called.
func (k kobo) trickle() (begun func() bool, finish func()) {
	var asked atomic.Bool
	book := testkit.EPUB("Atlas", testkit.Member{Name: "maps.bin", Data: testkit.Noise(1, 4500<<10)})
	k.server.Put("/opds", site.CatalogPage("Home", fmt.Sprintf(`<entry><id>urn:atlas</id><title>Atlas</title>
		<link rel="http://opds-spec.org/acquisition" type="application/epub+zip" href="/atlas" length="%d"/></entry>`, len(book))))
	finished := make(chan struct{})
	k.server.Handle("/atlas", func(w http.ResponseWriter, r *http.Request) {
		const piece = 4 << 10
		asked.Store(true)
		w.Header().Set("Content-Length", fmt.Sprint(len(book)))
		for rest := book; len(rest) > 0 && r.Context().Err() == nil; rest = rest[min(piece, len(rest)):] {
			_, _ = w.Write(rest[:min(piece, len(rest))])
			_ = http.NewResponseController(w).Flush()
			select {
			case <-finished:
			case <-time.After(time.Second):
			}
		}
	})
	return asked.Load, func() { close(finished) }
}

func TestAKoboConnectsAndImportsWithNoTap(t *testing.T) {
	k := bootKobo(t)
	k.server.Catalog("/opds")
	k.configure("", k.server.Outline("Home", "/opds", `type="opds" rs:convert="never"`))
	k.startService()
	k.importWhenAsked("Morning 2027-03-01")
	k.await("! " + importIsOwed + " && " + k.logged("1 added") + " && " + passIsOver)

	// The owner falls asleep over a book. In the morning the reader resumes before its sleep screen has gone.
	k.Must("kobo show ReadingView && kobo close_cover")
	k.breakNews(onDay(2, 5, 0))
	downloading, finishDownload := k.trickle()
	k.forgetCalls()
	k.setClock(onDay(2, 7, 15))
	k.await(called("wait ndbViewChanged") + " && " + passIsOver)
	k.Must("kobo show ReadingView")
	testkit.Eventually(t, "the large book", downloading)
	k.want("ls /mnt/onboard/News/Morning/*2027-03-02*")

	// Back on the home screen, the paper does not wait for the large book.
	k.Must("kobo show HomePageView")
	k.importWhenAsked("Morning 2027-03-02")
	k.Must("kobo show ReadingView")
	// Four requests span more than Nickel's 30 s.
	k.await("[ $(grep -c wfmConnectWirelessSilently /run/maker/calls) -ge 4 ]")
	k.want("! " + called("dropped"))
	finishDownload()
	k.await("ls /mnt/onboard/Books/Home/Atlas* && " + passIsOver)
	k.want(importIsOwed + " && [ ! -e /run/maker/import ]")

	k.forgetCalls()
	k.Must("kobo show N3BrowserView && sleep 1 && kobo show DragonLibraryView")
	k.importWhenAsked("Atlas")
	k.await("! " + importIsOwed + " && " + passIsOver + " && ! ps -o args | grep -q '[q]ndb'")
	k.want(noHarm + " && ! " + called("wfmConnect"))
	k.stopService()

	// Whatever it was doing when it was killed, nothing is left to keep the link up.
	for day, step := range [][2]string{{"HomePageView", "wfmConnect"}, {"ReadingView", "wait ndbViewChanged"}, {"HomePageView", "pfmRescanBooks"}} {
		k.setClock(onDay(3+day, 7, 0))
		k.breakNews(onDay(3+day, 5, 0))
		k.Must("kobo show " + step[0])
		k.killAt(step[1], func() {})
	}
	k.want(noHarm + " && " + importIsOwed)
}
