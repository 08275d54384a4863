package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"

	"readersync/internal/ebook/container/archivetest"
	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

// input is a source at /start/0 and all that it leads to, or else an OPML file's outlines.
type input struct {
	makers   map[string]maker
	outlines string
}

func document(data []byte) input { return input{makers: map[string]maker{"start": always(data)}} }

func download(data []byte) input {
	page := site.CatalogPage("Shelf", site.Book{ID: "0", Title: "Archive", Type: "application/zip"}.Entry())
	return input{makers: map[string]maker{"start": always(page), "files": always(data)}}
}

// story is a feed of one teaser, whose page is at /stories/0 and may show /picture/0.
func story(page, picture []byte) input {
	in := document(site.RSS(site.Story("0", site.Day(0))))
	in.makers["stories"], in.makers["picture"] = always(page), always(picture)
	return in
}

func article(paragraphs int, extra string) []byte {
	var page strings.Builder
	page.WriteString("<!doctype html><html><head><title>Story</title></head><body><article>" + extra)
	for n := range paragraphs {
		page.WriteString("<p>" + prose(uint64(n), 90) + "</p>")
	}
	return []byte(page.String() + "</article></body></html>")
}

func chain(link string) input {
	return input{makers: map[string]maker{"start": func(n int) []byte {
		unreadable := site.Book{ID: fmt.Sprint(n), Title: "Song", Type: "audio/mpeg"}.Entry()
		return site.CatalogPage("Chain", strings.NewReplacer("{next}", fmt.Sprint("/start/", n+1), "{book}", unreadable).Replace(link))
	}}}
}

func manySources(count int) input {
	var text strings.Builder
	for n := range count {
		fmt.Fprintf(&text, `<outline text="Feed %d" xmlUrl="http://127.0.0.1/%[1]d"/>`+"\n", n)
	}
	return input{outlines: text.String()}
}

func bomb() []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	member, _ := archive.Create("zeros") // A buffer takes every write.
	_, _ = member.Write(make([]byte, 64*megabyte+1))
	_ = archive.Close()
	return out.Bytes()
}

// attempt measures a command on the input, whatever its exit code, and checks what it says.
func (b *bench) attempt(in input, says string, args ...string) usage {
	s := serve(0, in.makers)
	defer s.Close()
	if in.outlines == "" {
		in.outlines = s.outline("Source", "/start/0", `limit="all"`)
	}
	own, _ := b.repeat(1, func(binary string) []usage {
		library := b.newLibrary(strings.ReplaceAll(in.outlines, "{server}", s.URL))
		defer func() { b.check(os.RemoveAll(library)) }()
		var output bytes.Buffer
		u := b.measure(&output, slices.Concat([]string{"sh", "-c", `"$@" 2>&1; true`, "sh", binary}, args, []string{"--library", library})...)
		b.expect(strings.Contains(output.String(), says), "want %q, got: %s", says, output.Bytes()[max(0, output.Len()-1000):])
		return []usage{u}
	}, nil)
	return own[0]
}

// limits gives each limit an input just past it.
func limits(b *bench) {
	book := testkit.Member{Name: "book.epub", Data: testkit.EPUB("Book")}
	for _, c := range []struct {
		name, says string
		input      func() input
	}{
		{"a document of 256 MB", "256 MB", func() input {
			item := site.Story("0", site.Day(0), "<category>"+prose(1, 200)+"</category>")
			return document(site.RSS(strings.Repeat(item, 256*megabyte/len(item)+1)))
		}},
		{"an entry of 8 MB", "8 MB", func() input {
			return document(site.RSS("<item><description>" + strings.Repeat("word ", 8*megabyte/5+1) + "</description></item>"))
		}},
		{"nesting of 256", "256 levels", func() input { return document(site.RSS(strings.Repeat("<item><a>", 129))) }},
		{"10,000 pages", "10,000 pages", func() input { return chain(`<link rel="next" href="{next}"/>{book}`) }},
		{"8 levels of folders", "8 levels", func() input {
			return chain(`<link rel="start" href="/"/><entry><id>{next}</id><title>In</title><link type="application/atom+xml" href="{next}"/></entry>`)
		}},
		{"an OPML file of 16 MB", "16 MB", func() input { return input{outlines: strings.Repeat(" ", 16*megabyte)} }},
		{"20,000 outlines", "20,000", func() input { return manySources(20_001) }},
		{"includes 5 deep", "limit of 5", func() input {
			include := func(n int) string { return fmt.Sprintf(`<outline type="include" url="/start/%d"/>`, n) }
			return input{map[string]maker{"start": func(n int) []byte { return []byte(testkit.OPML(include(n + 1))) }}, `<outline type="include" url="{server}/start/0"/>`}
		}},
		{"an article page of 5 MB", "5 MB", func() input { return story(article(12_000, ""), nil) }},
		{"a picture of 20 MB", "20 MB", func() input {
			small := photo(1, 400, 300)
			comment := append([]byte{0xff, 0xfe, 0xff, 0xff}, make([]byte, 0xffff-2)...)
			return story(article(10, `<img src="/picture/0">`), slices.Concat(small[:2], bytes.Repeat(comment, 321), small[2:]))
		}},
		{"containers 4 deep", "4 deep", func() input {
			data := book.Data
			for range 5 {
				data = testkit.Zip(testkit.Member{Name: "inner.zip", Data: data})
			}
			return download(data)
		}},
		{"10,000 members", "10,000 members", func() input { return download(testkit.Zip(append(archivetest.Filler(10_000), book)...)) }},
		{"a dictionary of 64 MB", "64 MB", func() input { return download(archivetest.RAR{Compressed: true, DictionaryBits: 27}.V5(book)) }},
		{"unpacking 200-fold", "200 times", func() input { return download(bomb()) }},
	} {
		seconds := 5.0
		if c.says == "256 MB" {
			seconds = 30
		}
		u := b.attempt(c.input(), c.says, "sync")
		b.bounded("Just past "+c.name, "time", u.wall, seconds, " s")
		b.memory("Just past "+c.name, u, 64)
	}
}

// scaling compares an input with one a tenth of its size, both within the limits.
func scaling(b *bench) {
	for _, c := range []struct {
		name, says string
		args       []string
		size       int
		input      func(size int) input
	}{
		{"A feed of 50,000 items", "1 added", []string{"sync", "--dry-run"}, 50_000, func(n int) input { return document(feed(0, n, noPicture)) }},
		{"A page of 100,000 entries", "000 added", []string{"sync", "--dry-run"}, 100_000, func(n int) input { return document(catalog(n, n, 0)["page"](0)) }},
		{"An OPML file of 19,000 sources", "Feed 1", []string{"check"}, 19_000, manySources},
		{"An article of 8,000 paragraphs", "1 added", []string{"sync"}, 8000, func(n int) input { return story(article(n, ""), nil) }},
		{"A ZIP of 9,000 members", "1 added", []string{"sync"}, 9000, func(n int) input {
			return download(testkit.Zip(append(archivetest.Filler(n), testkit.Member{Name: "book.epub", Data: testkit.EPUB("Book")})...))
		}},
	} {
		tenth, whole := b.attempt(c.input(c.size/10), c.says, c.args...), b.attempt(c.input(c.size), c.says, c.args...)
		b.against(c.name, "time", whole.wall, "a tenth of it", tenth.wall, 12, " s")
		b.memory(c.name, whole, 64)
	}
}
