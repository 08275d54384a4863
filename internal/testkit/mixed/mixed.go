// Package mixed is a pass that does a little of everything, for tests that
// interrupt it: new books, containers, a replacement, a removal, an edition
// that arrives and one that expires.
package mixed

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

// Scenario holds the library as it was before the pass, and as it must be after.
type Scenario struct {
	start         string
	before, after map[string]string
	// trash is what an undisturbed pass leaves in the trash.
	trash int
}

// New prepares the scenario. Sync runs an undisturbed pass on a library.
func New(t *testing.T, sync func(dir string)) *Scenario {
	t.Helper()
	s := site.New(t)
	books := site.Books(4)
	s.Catalog("/shelf", books...)
	s.Put("/news", site.RSS(site.Story("1", site.Day(1))))
	library := testkit.Library{Dir: t.TempDir()}
	library.Write(t, "readersync.opml", []byte(strings.Replace(testkit.OPML(
		s.Outline("Home", "/shelf", `mirror="true"`)+s.Outline("Paper", "/news", `keep="1" fulltext="never"`)),
		"</head>", `<rs:defaults screen="300x400"/></head>`, 1)))
	sync(library.Dir)
	scenario := &Scenario{start: library.Dir, before: contents(t, library.Dir)}

	books[0].Revision = 1
	member := func(name string) testkit.Member {
		return testkit.Member{Name: name + ".epub", Data: testkit.EPUB(name)}
	}
	s.Put("/cover", testkit.JPEG(60, 90))
	s.Catalog("/shelf", books[0], books[1], books[2],
		site.Book{ID: "5", Title: "Twin", Extra: `<link rel="http://opds-spec.org/image" href="/cover"/>`},
		site.Book{ID: "6", Title: "Twin"},
		site.Book{ID: "7", Title: "Zipped", Type: "application/zip", Data: testkit.Zip(member("inside"))},
		site.Book{ID: "8", Title: "Bundle", Type: "application/zip", Data: testkit.Zip(member("first"), member("second"))},
	)
	s.Put("/news", site.RSS(site.Story("3", site.Day(3)), site.Story("2", site.Day(2)), site.Story("1", site.Day(1))))
	undisturbed := scenario.Copy(t)
	sync(undisturbed)
	scenario.after, scenario.trash = contents(t, undisturbed), trashed(undisturbed)
	if len(scenario.before) != 5 || len(scenario.after) != 9 || scenario.trash != 3 {
		t.Fatalf("undisturbed, the library went from %q to %q with %d in the trash", names(scenario.before), names(scenario.after), scenario.trash)
	}
	return scenario
}

// Copy returns a new library that is ready for the pass.
func (s *Scenario) Copy(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	testkit.Must(t, os.CopyFS(dir, os.DirFS(s.start)))
	return dir
}

// CheckWhole fails unless each file is whole, old or new, and no book that should stay is missing.
func (s *Scenario) CheckWhole(t *testing.T, dir string) {
	t.Helper()
	found := contents(t, dir)
	for name, data := range found {
		if data != s.before[name] && data != s.after[name] {
			t.Fatalf("%s is neither its old nor its new self", name)
		}
	}
	for name := range s.before {
		if s.after[name] != "" && found[name] == "" {
			t.Fatalf("%s is missing", name)
		}
	}
}

// CheckFinished fails unless the library is as an undisturbed pass leaves it.
func (s *Scenario) CheckFinished(t *testing.T, dir string) {
	t.Helper()
	found := contents(t, dir)
	if !maps.Equal(found, s.after) {
		t.Fatalf("the library holds %q, want %q, or a file differs", names(found), names(s.after))
	}
	if got := trashed(dir); got != s.trash {
		t.Fatalf("%d files in the trash, want %d", got, s.trash)
	}
	testkit.Must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(name, ".part") || strings.HasPrefix(name, ".readersync/partial/") {
			return fmt.Errorf("%s was left behind", name)
		}
		return err
	}))
}

// contents names an edition by its stories, as its bytes differ from run to run.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	library, found := testkit.Library{Dir: dir}, map[string]string{}
	for _, name := range library.Files(t) {
		data := library.Read(t, name)
		if strings.HasPrefix(name, "News/") {
			name = "the edition of " + strings.Join(testkit.Headlines(t, data), ", ")
			data = bytes.Repeat([]byte("x"), len(found[name])+1)
		}
		found[name] = string(data)
	}
	return found
}

func names(files map[string]string) []string { return slices.Sorted(maps.Keys(files)) }

func trashed(dir string) int {
	found, _ := fs.Glob(os.DirFS(dir), ".readersync/trash/*.trashed")
	return len(found)
}
