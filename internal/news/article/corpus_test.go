package article_test

import (
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"readersync/internal/news/article"
	"readersync/internal/testkit"
)

func corpusPage(t testing.TB, set, name string) string {
	t.Helper()
	path := testkit.Corpus(t, "extraction", set, "html") + "/" + name
	if page, err := os.ReadFile(path); err == nil {
		return string(page)
	}
	file, err := os.Open(path + ".gz")
	testkit.Must(t, err)
	defer func() { _ = file.Close() }()
	unpacked, err := gzip.NewReader(file)
	testkit.Must(t, err)
	page, err := io.ReadAll(unpacked)
	testkit.Must(t, err)
	return string(page)
}

func corpusTruth[T any](t testing.TB, set, name string) map[string]T {
	t.Helper()
	testkit.Slow(t)
	data, err := os.ReadFile(testkit.Corpus(t, "extraction", set, name))
	testkit.Must(t, err)
	var truth map[string]T
	testkit.Must(t, json.Unmarshal(data, &truth))
	return truth
}

func textOf(t testing.TB, page, contentType string) string {
	t.Helper()
	taken, err := article.TakePages("http://site.test/1", contentType, page)
	testkit.Must(t, err)
	return article.PartsOf(taken.Body).Text
}

func checkScore(t *testing.T, precision, recall, least float64) {
	t.Helper()
	f1 := 2 * precision * recall / (precision + recall)
	if t.Logf("F1 %.3f, precision %.3f, recall %.3f", f1, precision, recall); !(f1 >= least) {
		t.Errorf("the score is under %.3f", least)
	}
}

type zytePage struct{ ArticleBody string }

// Zyte's method: precision and recall over runs of four words, averaged over the pages.
func TestScoreOnZytesBenchmark(t *testing.T) {
	t.Parallel()
	word := regexp.MustCompile(`[\pL\pN_]+`)
	runs := func(text string) (counts map[string]int, total int) {
		words, counts := word.FindAllString(text, -1), map[string]int{}
		for ; total < max(1, len(words)-3); total++ {
			counts[strings.Join(words[total:min(total+4, len(words))], " ")]++
		}
		return counts, total
	}
	truth := corpusTruth[zytePage](t, "zyte", "ground-truth.json")
	var precision, recall float64
	for name, page := range truth {
		want, wanted := runs(page.ArticleBody)
		got, taken := runs(textOf(t, corpusPage(t, "zyte", name+".html"), "text/html; charset=utf-8"))
		shared := 0
		for run, count := range want {
			shared += min(count, got[run])
		}
		precision += float64(shared) / float64(taken*len(truth))
		recall += float64(shared) / float64(wanted*len(truth))
	}
	checkScore(t, precision, recall, 0.975)
}

// Trafilatura's method: passages that must and must not be there, counted over all pages.
func TestScoreOnTrafilaturasBenchmark(t *testing.T) {
	t.Parallel()
	even := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	var wanted, found, wrong float64
	for _, page := range corpusTruth[struct {
		File          string
		With, Without []string
	}](t, "trafilatura", "evaldata.json") {
		text := even(textOf(t, corpusPage(t, "trafilatura", page.File), "text/html"))
		count := func(passages []string) (present float64) {
			for _, passage := range passages {
				if strings.Contains(text, even(passage)) {
					present++
				}
			}
			return present
		}
		wanted, found, wrong = wanted+float64(len(page.With)), found+count(page.With), wrong+count(page.Without)
	}
	checkScore(t, found/(found+wrong), found/wanted, 0.925)
}

func BenchmarkRealPages(b *testing.B) {
	var pages []string
	for name := range corpusTruth[zytePage](b, "zyte", "ground-truth.json") {
		pages = append(pages, corpusPage(b, "zyte", name+".html"))
	}
	b.ReportAllocs()
	for b.Loop() {
		for _, page := range pages {
			textOf(b, page, "text/html; charset=utf-8")
		}
	}
}
