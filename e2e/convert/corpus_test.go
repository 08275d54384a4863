// Package convert_test converts books through the built binary, and has outside programs read them back.
package convert_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/epubcheck"
	"readersync/internal/testkit/readback"
)

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	testkit.Must(t, err)
	return data
}

// convertCorpus returns the paths of the corpus's books, and of what each became.
func convertCorpus(t *testing.T, to, extension string) (sources, results []string) {
	t.Helper()
	if testing.Short() {
		t.Skip("it converts the whole corpus")
	}
	sources, _ = filepath.Glob(filepath.Join(testkit.Corpus(t, "books"), "*.epub"))
	if len(sources) == 0 {
		t.Fatal("the corpus has no books")
	}
	out := t.TempDir()
	if result := testkit.Build(t).Run(t, append([]string{"convert", "--to", to, "--out", out}, sources...)...); result.Code != 0 || result.Stderr != "" {
		t.Fatal(result)
	}
	for _, source := range sources {
		results = append(results, filepath.Join(out, strings.TrimSuffix(filepath.Base(source), ".epub")+extension))
	}
	return sources, results
}

func TestTheCorpusBecomesAZW3(t *testing.T) {
	t.Parallel()
	sources, results := convertCorpus(t, "azw3", ".azw3")
	byCalibre := readback.Calibre(t, results...)
	for i, path := range sources {
		source := readback.EPUB(t, readFile(t, path))
		t.Run(filepath.Base(path)+"/calibre", func(t *testing.T) {
			byCalibre[i].Keeps(t, source)
			t.Logf("%d bytes of text, %d pictures, %d links, %d entries", len(source.Text), len(source.Pictures), len(source.Links), len(source.Contents))
		})
		t.Run(filepath.Base(path)+"/mobitool", func(t *testing.T) {
			got, _ := readback.Mobitool(t, readFile(t, results[i]))
			got.Keeps(t, source)
		})
	}
}

func TestTheCorpusBecomesKEPUB(t *testing.T) {
	t.Parallel()
	sources, results := convertCorpus(t, "kepub", ".kepub.epub")
	for i, path := range sources {
		t.Run(filepath.Base(path), func(t *testing.T) {
			got, source := readback.EPUB(t, readFile(t, results[i])), readback.EPUB(t, readFile(t, path))
			if got.Keeps(t, source); got.Text != source.Text || got.Package != source.Package || got.Styles != source.Styles {
				t.Error("more than the spans has changed")
			}
		})
	}
	// Only the sources of books with problems are checked, as that takes as long again.
	problems := problemsByFile(epubcheck.Report(t, results...))
	var suspects []string
	for i, result := range results {
		if problems[result] != nil {
			suspects = append(suspects, sources[i])
		}
	}
	if len(suspects) == 0 {
		return
	}
	own := problemsByFile(epubcheck.Report(t, append(suspects, suspects[0])...))
	for i, result := range results {
		for _, problem := range problems[result] {
			if !slices.Contains(own[sources[i]], problem) {
				t.Errorf("%s has a problem that its source lacks: %s", filepath.Base(result), problem)
			}
		}
	}
}

// problemsByFile gives each problem as its code, the member that has it, and its words.
func problemsByFile(report string) map[string][]string {
	problems := map[string][]string{}
	line := regexp.MustCompile(`(?m)^(\w+\([\w-]+\)): (.*?\.epub)(\S*?)(?:\(-?\d+,-?\d+\))?: (.*)$`)
	for _, m := range line.FindAllStringSubmatch(report, -1) {
		problems[m[2]] = append(problems[m[2]], m[1]+" "+m[3]+" "+m[4])
	}
	return problems
}
