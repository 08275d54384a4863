// Package inspect_test checks the inspect command through the built binary.
package inspect_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

type report struct {
	Kind, Title string
	Items       []item
	Warnings    []string
	Error       string
}

type item struct {
	Title, URL   string
	Date         *string
	Authors      []string
	Acquisitions []struct{ Rel, Type, URL string }
}

func parse(t *testing.T, result testkit.Result) report {
	t.Helper()
	var r report
	if err := json.Unmarshal([]byte(result.Stdout), &r); err != nil {
		t.Fatalf("%v\n%v", err, result)
	}
	return r
}

func inspect(t *testing.T, binary testkit.Binary, target string) report {
	t.Helper()
	result := binary.Run(t, "inspect", "--json", target)
	if result.Code != 0 {
		t.Fatal(result)
	}
	return parse(t, result)
}

// expectation is an independent parser's result. Titles and dates are the first items'.
type expectation struct {
	Title                     string
	Items, Publications, URLs int
	Titles                    []string
	Dates                     []*string
}

// eachFile checks a folder's listed files. The others must give items or a cause.
func eachFile(t *testing.T, folder, kind string, check func(*testing.T, report, expectation)) {
	binary, dir := testkit.Build(t), testkit.Corpus(t, folder)
	data, err := os.ReadFile(filepath.Join(dir, "expected.json"))
	testkit.Must(t, err)
	var expected map[string]expectation
	testkit.Must(t, json.Unmarshal(data, &expected))
	files, err := os.ReadDir(dir)
	testkit.Must(t, err)
	for _, file := range files {
		name, path := file.Name(), filepath.Join(dir, file.Name())
		want, listed := expected[name]
		delete(expected, name)
		t.Run(name, func(t *testing.T) {
			if listed {
				got := inspect(t, binary, path)
				// This one is plain Atom, whose books are enclosures.
				if (got.Kind != kind) != (name == "standardebooks-new-releases.xml") {
					t.Errorf("read as %s", got.Kind)
				}
				check(t, got, want)
				return
			}
			result := binary.Run(t, "inspect", "--json", path)
			named := result.Code == 1 && strings.Contains(result.Stderr, name+": ")
			if !named && len(parse(t, result).Items) == 0 {
				t.Errorf("neither items nor a cause: %v", result)
			}
		})
	}
	if len(expected) > 0 {
		t.Errorf("files are missing: %v", expected)
	}
}

func checkTitles(t *testing.T, items []item, want []string) {
	t.Helper()
	for i, title := range want {
		if !sameWords(items[i].Title, title) {
			t.Errorf("title %d: got %q, want %q", i, items[i].Title, title)
		}
	}
}

func sameWords(a, b string) bool { return slices.Equal(strings.Fields(a), strings.Fields(b)) }

func orNull(date *string) string {
	if date == nil {
		return "null"
	}
	return *date
}

func TestCorpusFeeds(t *testing.T) {
	eachFile(t, "feeds", "feed", func(t *testing.T, got report, want expectation) {
		if !sameWords(got.Title, want.Title) || len(got.Items) != want.Items {
			t.Fatalf("got %q with %d items, want %q with %d", got.Title, len(got.Items), want.Title, want.Items)
		}
		checkTitles(t, got.Items, want.Titles)
		for i, date := range want.Dates {
			if orNull(got.Items[i].Date) != orNull(date) {
				t.Errorf("date %d: got %s, want %s", i, orNull(got.Items[i].Date), orNull(date))
			}
		}
	})
}

func TestCorpusCatalogs(t *testing.T) {
	eachFile(t, "opds", "catalog", func(t *testing.T, got report, want expectation) {
		books := slices.DeleteFunc(got.Items, func(i item) bool { return len(i.Acquisitions) == 0 })
		if len(books) != want.Publications {
			t.Fatalf("got %d publications, want %d", len(books), want.Publications)
		}
		checkTitles(t, books, want.Titles)
	})
}

func TestCorpusLists(t *testing.T) {
	eachFile(t, "opml", "opml", func(t *testing.T, got report, want expectation) {
		if len(got.Items) != want.URLs {
			t.Errorf("got %d sources, want %d", len(got.Items), want.URLs)
		}
	})
}
