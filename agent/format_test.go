package agent

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
	"readersync/internal/web"
	"readersync/internal/web/webtest"
	"readersync/shelf"
)

var newFixture = flag.String("new-fixture", "", "write a library in the current format to this new `DIR`")

const fixtureOPML = `<opml version="2.0"><head><defaults screen="200x200" timezone="UTC"/></head><body>
<outline text="Home" xmlUrl="http://fixture.test/shelf" mirror="true"/>
<outline text="Paper" xmlUrl="http://fixture.test/news" fulltext="never" keep="1"/>
</body></opml>
`

// fixtureRig has an address that is the same on every run, since ids come from it.
type fixtureRig struct{ *rig }

func (f fixtureRig) want(t *testing.T, counts Counts) {
	t.Helper()
	var network webtest.Network
	network.Name("fixture.test", "192.0.2.1")
	network.Place("192.0.2.1:80", f.Server)
	engine := f.agent()
	engine.options.HTTP = web.New(network.Options())
	report, err := engine.Sync(t.Context(), SyncRequest{})
	if err != nil || report.Counts != counts || len(report.Warnings) > 0 {
		t.Fatalf("want %+v, got %+v, %v", counts, report, err)
	}
}

// writeFixture leaves book 1 as it came, 2 deleted by the owner, 3 in the
// trash, and one edition.
func writeFixture(t *testing.T, dir string) {
	f := fixtureRig{newRig(t)}
	f.Write(t, "readersync.opml", []byte(fixtureOPML))
	f.Catalog("/shelf", site.Books(3)...)
	f.Put("/news", site.RSS(site.Story("1", site.Day(1))))
	f.want(t, Counts{Added: 4})
	testkit.Must(t, os.Remove(f.Path("Books/Home/Book 2.epub")))
	f.Catalog("/shelf", site.Books(2)...)
	f.want(t, Counts{Removed: 1})
	testkit.Must(t, os.CopyFS(dir, os.DirFS(f.Dir)))
}

func TestLibraryOfEveryReleasedFormatOpensWhole(t *testing.T) {
	if *newFixture != "" {
		writeFixture(t, *newFixture)
	}
	fixtures, _ := filepath.Glob("testdata/format-*")
	if len(fixtures) == 0 {
		t.Fatal("there is no fixture")
	}
	for _, fixture := range fixtures {
		f := fixtureRig{newRig(t)}
		testkit.Must(t, os.CopyFS(f.Dir, os.DirFS(fixture)))
		books := site.Books(2)
		f.Catalog("/shelf", books...)
		f.Put("/news", site.RSS(site.Story("1", site.Day(1))))
		f.want(t, Counts{})
		if f.Count("/files/") != 0 {
			t.Error("a book was downloaded again")
		}
		if name, err := f.agent().Restore(t.Context(), "Book 3"); err != nil || name != "Books/Home/Book 3.epub" {
			t.Errorf("restored %q, %v", name, err)
		}
		books[0].Revision = 1
		f.Catalog("/shelf", books...)
		f.Put("/news", site.RSS(site.Story("2", site.Day(2)), site.Story("1", site.Day(1))))
		f.want(t, Counts{Added: 1, Updated: 1, Removed: 1})
		files := f.Files(t)
		testkit.Equal(t, files, "Books/Home/Book 1.epub", "Books/Home/Book 3.epub", "News/Paper/Paper 2024-06-03 (2).epub")
		testkit.Equal(t, testkit.Headlines(t, f.Read(t, files[2])), "2")
	}
}

func TestFormat1LibraryIsListedAndFollowsItsSourcesToANewAddress(t *testing.T) {
	f := fixtureRig{newRig(t)}
	testkit.Must(t, os.CopyFS(f.Dir, os.DirFS("testdata/format-1")))
	var states []string
	testkit.Must(t, f.agent().List(t.Context(), "", func(book shelf.Offered, _ func() []byte) error {
		states = append(states, book.Title+" "+string(book.State))
		return nil
	}))
	slices.Sort(states)
	testkit.Equal(t, states, "Book 1 here", "Book 2 deleted", "Book 3 trashed")

	f.Write(t, "readersync.opml", []byte(strings.ReplaceAll(fixtureOPML, "http://fixture.test", f.URL)))
	f.Catalog("/shelf", site.Books(2)...)
	f.Put("/news", site.RSS(site.Story("1", site.Day(1))))
	if report := f.sync(t, SyncRequest{}); report.Counts != (Counts{}) || f.Count("/files/") != 0 {
		t.Errorf("%+v", report)
	}
}
