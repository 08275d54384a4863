package opds

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"readersync/internal/scan/xmlscan"
	"readersync/internal/testkit"
	"readersync/internal/web"
)

// generated is a catalog too large or too changeable to keep on a server.
type generated struct {
	page     func(path string) string
	requests int
}

func (g *generated) Get(_ context.Context, r web.Request) (*web.Response, error) {
	g.requests++
	u := parse(r.URL)
	return &web.Response{URL: u, Body: io.NopCloser(strings.NewReader(g.page(u.Path)))}, nil
}

func (g *generated) walk(t testing.TB, path string, visit func(Book) error) (Listing, error) {
	first, _ := g.Get(t.Context(), web.Request{URL: "http://books.test" + path})
	return Walk(t.Context(), g, first, Selection{}, visit)
}

func TestWalkLimits(t *testing.T) {
	testkit.Slow(t)
	for name, c := range map[string]struct {
		page     func(number string, next string) string
		requests int
		problem  string
	}{
		"pages":  {func(n, next string) string { return feed(link("next", next), book(n)) }, maxPages, "limit of 10,000 pages"},
		"levels": {func(n, next string) string { return feed(book(n), folder("f", next)) }, maxLevels + 1, "limit of 8 levels"},
	} {
		t.Run(name, func(t *testing.T) {
			source := &generated{page: func(path string) string { return c.page(path[1:], fmt.Sprint("/", count(path[1:])+1)) }}
			listing, err := source.walk(t, "/0", func(Book) error { return nil })
			wantText(t, "the problem", fmt.Sprint(listing.Problems, err), c.problem)
			if listing.Complete || source.requests != c.requests {
				t.Errorf("got %+v in %d requests, want %d", listing, source.requests, c.requests)
			}
		})
	}
}

func TestDocumentLimits(t *testing.T) {
	huge := strings.Repeat("x", xmlscan.MaxElement+1)
	for name, c := range map[string]struct{ document, titles, problem string }{
		"an Atom entry":  {feed(book("A"), book("B", "<summary>"+huge+"</summary>"), book("C")), "AC", "8 MB"},
		"a JSON entry":   {`{"publications":[{"x":"` + huge + `"},{"metadata":{"title":"C"}}]}`, "C", "8 MB"},
		"JSON's values":  {`{"publications":[{"links":[` + strings.Repeat("{},", maxValues+1) + `{}]},{"metadata":{"title":"C"}}]}`, "C", "50,000"},
		"Atom's nesting": {feed(book("A", strings.Repeat("<a>", 300))), "", "256"},
		"JSON's nesting": {`{"publications":[` + strings.Repeat("[", 300), "", "256 levels"},
	} {
		t.Run(name, func(t *testing.T) {
			var titles string
			page, err := Read(strings.NewReader(c.document), nil, "", func(e Entry) error { titles += e.Title; return nil })
			wantText(t, "the problem", fmt.Sprint(page.Warnings, err), c.problem)
			if titles != c.titles {
				t.Errorf("got %q, want %q", titles, c.titles)
			}
		})
	}
}

// BenchmarkWalkOnePage also reports the most heap that stays in use.
func BenchmarkWalkOnePage(b *testing.B) {
	const entries = 100_000
	for name, shape := range map[string][3]string{
		"atom": {"<feed>", book("%[1]d", "<author><name>Ada Quill</name></author><updated>2030-01-02T00:00:00Z</updated>"), "</feed>"},
		"json": {`{"publications":[`, `{"metadata":{"identifier":"%[1]d","title":"%[1]d","author":"Ada Quill"},"links":[{"rel":"download","href":"/%[1]d.epub"}]},`, "]}"},
	} {
		b.Run(name, func(b *testing.B) {
			var stats runtime.MemStats
			for b.Loop() {
				r, w := io.Pipe()
				go func() {
					out := bufio.NewWriter(w)
					fmt.Fprint(out, shape[0])
					for i := range entries {
						fmt.Fprintf(out, shape[1], i)
					}
					fmt.Fprint(out, shape[2])
					w.CloseWithError(out.Flush())
				}()
				seen := 0
				_, err := Walk(b.Context(), nil, &web.Response{URL: parse("http://books.test/all"), Body: r}, Selection{}, func(Book) error {
					if seen++; seen == entries {
						runtime.GC()
						runtime.ReadMemStats(&stats)
					}
					return nil
				})
				if testkit.Must(b, err); seen != entries {
					b.Fatalf("saw %d books", seen)
				}
			}
			b.ReportMetric(float64(stats.HeapAlloc)/(1<<20), "live-MB")
		})
	}
}
