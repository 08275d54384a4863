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
	testkit.Slow(t)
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
	// Only the sources of books with errors are checked, as that takes as long again.
	problems := errorsByFile(t, epubcheck.Report(t, results...))
	var suspects []string
	for i, result := range results {
		if problems[result] != nil {
			suspects = append(suspects, sources[i])
		}
	}
	if len(suspects) == 0 {
		return
	}
	// A report on one book alone would have another form.
	own := errorsByFile(t, epubcheck.Report(t, append(suspects, suspects[0])...))
	for i, result := range results {
		for _, problem := range problems[result] {
			if !slices.Contains(own[sources[i]], problem) {
				t.Errorf("%s has a problem that its source lacks: %s", filepath.Base(result), problem)
			}
		}
	}
}

// errorsByFile reads a report on several books, in which a line that names one follows its
// problems. Each error is given as its member and its words, as spans move its place.
func errorsByFile(t *testing.T, report string) map[string][]string {
	byFile, place := map[string][]string{}, regexp.MustCompile(`\(-?\d+,-?\d+\)`)
	var errors []string
	for line := range strings.SplitSeq(report, "\n") {
		if path, found := strings.CutPrefix(line, "in "); found {
			byFile[path], errors = errors, nil
		} else if strings.HasPrefix(line, "ERROR") || strings.HasPrefix(line, "FATAL") {
			errors = append(errors, place.ReplaceAllString(line, ""))
		}
	}
	if report != "" && (len(errors) > 0 || !strings.Contains(report, "WARNING") && len(byFile) == 0) {
		t.Fatalf("epubcheck's report names no book:\n%s", report)
	}
	return byFile
}
