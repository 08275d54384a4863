package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

const (
	megabyte = 1 << 20
	pageSize = 25
)

// catalog is a root that links a shelf of so many books of about this size.
func catalog(books, perPage, bookSize int) map[string]maker {
	filling := testkit.Member{Name: "filling", Data: testkit.Noise(1, bookSize)}
	return map[string]maker{
		"root":  always(site.CatalogPage("Root", `<link rel="http://opds-spec.org/shelf" href="/page/0"/>`)),
		"thumb": always(photo(1, 200, 300)),
		"files": func(n int) []byte { return testkit.EPUB(fmt.Sprint("Book ", n), filling) },
		"page": func(page int) []byte {
			var inner strings.Builder
			if (page+1)*perPage < books {
				fmt.Fprintf(&inner, `<link rel="next" href="/page/%d"/>`, page+1)
			}
			for n := page * perPage; n < min((page+1)*perPage, books); n++ {
				inner.WriteString(site.Book{
					ID: fmt.Sprint(n), Title: fmt.Sprint("The Book of Number ", n), Author: fmt.Sprint("Author ", n%300),
					Extra: fmt.Sprintf(`<summary>%s</summary><link rel="http://opds-spec.org/image/thumbnail" href="/thumb/%d"/>`, prose(uint64(n), 30), n),
				}.Entry())
			}
			return site.CatalogPage("Shelf", inner.String())
		},
	}
}

// twoPasses fills a new library, and then syncs it again, unchanged.
func (b *bench) twoPasses(s *server, outlines string, added int) trial {
	return func(binary string) []usage {
		library := b.newLibrary(outlines)
		defer func() { b.check(os.RemoveAll(library)) }()
		first := b.sync(binary, library, added)
		s.traffic()
		return []usage{first, b.sync(binary, library, 0)}
	}
}

func shelf(b *bench) {
	const books, name = 200, "Shelf of 200 books of 1 MB, 50 ms a request"
	s := serve(50*time.Millisecond, catalog(books, pageSize, megabyte))
	defer s.Close()
	passes := b.twoPasses(s, s.outline("Shelf", "/root", ""), books)
	var requests, bodyBytes float64
	own, curl := b.repeat(2, func(binary string) []usage {
		defer func() { requests, bodyBytes = s.traffic() }()
		return passes(binary)
	}, func() usage {
		dir := b.tempDir()
		defer func() { b.check(os.RemoveAll(dir)) }()
		args := []string{"sh", "-c", `curl "$@" && sync`, "sh", "-sSf", "-Z", "--parallel-immediate", "--parallel-max", "4", "--output-dir", dir}
		for kind, count := range map[string]int{"root": 1, "page": books / pageSize, "files": books, "thumb": books} {
			args = append(args, "-o", kind+"#1", fmt.Sprintf("%s/%s/[0-%d]", s.URL, kind, count-1))
		}
		return b.measure(nil, args...)
	})
	b.against(name, "time", own[0].wall, "curl, 4 at once", curl.wall, 1.15, " s")
	b.memory(name, own[0], 24)
	b.bounded("The same shelf, unchanged", "requests", requests, books/pageSize+1, "")
	b.bounded("The same shelf, unchanged", "body bytes", bodyBytes, 0, "")
	b.bounded("The same shelf, unchanged", "written", own[1].written*1024, 64, " KB")
}

// shelfOnAKobo adds what a Kobo's profile does: converting each book, and caching its covers.
func shelfOnAKobo(b *bench) {
	const books = 50
	if b.arm == "" {
		return
	}
	s := serve(0, catalog(books, pageSize, megabyte))
	defer s.Close()
	b.asKobo = true
	used := b.twoPasses(s, s.outline("Shelf", "/root", ""), books)(onReader)
	b.asKobo = false
	b.stopReader()
	b.memory("50 books of 1 MB on a Kobo, as KEPUBs with covers", used[0], 40)
}

func growth(b *bench) {
	var results [][]usage
	for _, books := range []int{1000, 10_000} {
		s := serve(0, catalog(books, pageSize, 4<<10))
		own, _ := b.repeat(2, b.twoPasses(s, s.outline("Shelf", "/root", ""), books), nil)
		results = append(results, own)
		s.Close()
	}
	for step, name := range []string{"10,000 small books", "10,000 small books, unchanged"} {
		b.against(name, "time", results[1][step].wall, "1,000 books", results[0][step].wall, 12, " s")
		b.against(name, "CPU time", results[1][step].cpu, "1,000 books", results[0][step].cpu, 12, " s")
		b.memory(name, results[1][step], 32)
	}
}

func hugeCatalog(b *bench) {
	const entries = 100_000
	s := serve(0, map[string]maker{"all": always(catalog(entries, entries, 0)["page"](0))})
	defer s.Close()
	library := b.newLibrary(s.outline("All", "/all", `limit="all"`))
	own, _ := b.repeat(1, func(binary string) []usage { return []usage{b.sync(binary, library, entries, "--dry-run")} }, nil)
	b.memory("One page of 100,000 entries, dry run", own[0], 32)
}

func hugeBook(b *bench) {
	makers := catalog(1, 1, 500*megabyte)
	makers["files"] = always(makers["files"](0))
	s := serve(0, makers)
	defer s.Close()
	own, _ := b.repeat(2, b.twoPasses(s, s.outline("Shelf", "/root", ""), 1), nil)
	b.memory("One book of 500 MB", own[0], 24)
}

func binarySize(b *bench) {
	if !b.memoryOnly {
		b.bounded("The stripped linux/arm binary", "size", b.megabytes(b.build("arm"))*megabyte/1e6, 14, " million bytes")
	}
}

// megabytes is the size of the one file that the pattern matches.
func (b *bench) megabytes(pattern string) float64 {
	matches, _ := filepath.Glob(pattern)
	if b.expect(len(matches) == 1, "%d files match %s", len(matches), pattern); b.err != nil {
		return 0
	}
	info, err := os.Stat(matches[0])
	if b.check(err); err != nil {
		return 0
	}
	return float64(info.Size()) / megabyte
}
