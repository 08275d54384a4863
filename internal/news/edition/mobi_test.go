package edition_test

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"readersync/internal/ebook/format"
	"readersync/internal/news/article"
	"readersync/internal/testkit"
	"readersync/internal/testkit/epubcheck"
)

// calibre's inspector takes the file apart record by record.
func TestCalibreFindsEveryPartOfAMOBI(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := newSite(t)
	stories := []article.Story{s.story("Town", "Notes & <more>",
		`<img src="/400x200"><p>`+strings.Repeat("Größe 日本語 ", 900)+`<a href="#n">claim</a></p><p id="n">The note.</p>`)}
	// These overflow the first record of entries, and of labels.
	const count = 2100
	for i := 2; i <= count; i++ {
		stories = append(stories, article.Story{Section: "Sport", Title: fmt.Sprintf("Story number %d, with a longer headline", i)})
	}
	data, _ := write(t, newSpec(t, format.MOBI), stories...)
	dir := t.TempDir()
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "e.mobi"), data, 0o644))
	epubcheck.Calibre(t, dir, "calibre-debug", "--inspect-mobi", "e.mobi")
	read := func(name string) string {
		content, err := os.ReadFile(filepath.Join(dir, "decompiled_e", name))
		testkit.Must(t, err)
		return string(content)
	}
	testkit.Contains(t, read("header.txt"), "(113): b'"+id, "(201): 1\n", "(202): 1\n", "(501): b'PDOC'", "(503): b'Morning & <Co> 2025")
	if count := bytes.Count(data, []byte("\xff\xd8\xff\xe0\x00\x10JFIF")); count != 2 {
		t.Errorf("%d pictures have a JFIF header", count)
	}

	text := read("text.html")
	tags, topLine := regexp.MustCompile(`<[^>]*>`), regexp.MustCompile(`^(Next · )?\w+ · Contents`)
	at := func(digits string) string {
		offset, err := strconv.Atoi(digits)
		testkit.Must(t, err)
		return topLine.ReplaceAllString(tags.ReplaceAllString(text[offset:min(len(text), offset+500)], ""), "")
	}
	links := regexp.MustCompile(`<a filepos=(\d{10})>([^<]*)`).FindAllStringSubmatch(text, -1)
	// Each article has a line in the contents and three links, but for the last; and there are two sections and a note.
	if len(links) != 4*count-1+3 {
		t.Fatalf("%d links", len(links))
	}
	next := 1
	for _, link := range links {
		want := map[string]string{"claim": "The note.", "Contents": "Morning &amp; &lt;Co&gt;", "Town": "TownNotes", "Sport": "SportStory number 2,"}[link[2]]
		if link[2] == "Next" {
			next++
			want = fmt.Sprintf("Story number %d,", next)
		}
		if got := at(link[1]); !strings.HasPrefix(got, cmp.Or(want, link[2])) {
			t.Fatalf("the link %q leads to %q", link[2], got)
		}
	}
	entries := regexp.MustCompile(`Offset in HTML : (\d+)\n.*\n.*CNCX : \d+ \['(Story.*)'\]`).FindAllStringSubmatch(read("index.txt"), -1)
	if len(entries) != count-1 {
		t.Fatalf("the index has %d of the stories", len(entries))
	}
	for _, entry := range entries {
		if got := at(entry[1]); !strings.HasPrefix(got, entry[2]) {
			t.Fatalf("the index entry %q leads to %q", entry[2], got)
		}
	}
}
