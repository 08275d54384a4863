package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"readersync/internal/testkit/site"
)

const endOfStory = "That is all for today."

func teaser(n int) string { return prose(uint64(n), 30) }

// storyPage has the menus, scripts and lists of other stories that make up most of a news site's page.
func storyPage(n int) []byte {
	var menu, text strings.Builder
	for i := range 150 {
		fmt.Fprintf(&menu, `<li class="menu-item"><a href="/topic/%d"><span>%s</span></a></li>`, i, prose(uint64(i), 4))
	}
	for paragraph := range 8 {
		text.WriteString("<p>" + prose(uint64(1000+n*8+paragraph), 90) + "</p>")
	}
	return fmt.Appendf(nil, `<!doctype html><html lang="en"><head><title>Story %d</title><script>%s</script></head><body><nav><ul>%s</ul></nav>`+
		`<article><h1>Story %[1]d</h1><figure><img src="/photo/%[1]d.jpg" alt="A view"></figure><p>%[4]s</p>%[5]s<p>%[6]s</p></article><footer><ul>%[3]s</ul></footer></body></html>`,
		n, strings.Repeat("count(1);", 5000), menu.String(), teaser(n), text.String(), endOfStory)
}

// teasers is the radio's workload. curl is given every address at the start, and does nothing with what it gets.
func teasers(b *bench) {
	const sites, items, latency = 10, 10, 150 * time.Millisecond
	const name = "100 teasers from 10 sites, each with a page and a 1600x1200 photo, 150 ms a request"
	var outlines string
	var servers []*server
	makers := map[string]maker{"story": storyPage, "photo": distinctPhotos(), "feed": func(number int) []byte {
		var inner []string
		for n := number * items; n < (number+1)*items; n++ {
			inner = append(inner, fmt.Sprintf(`<item><title>Story %d</title><link>/story/%[1]d</link><description>%s</description></item>`, n, teaser(n)))
		}
		return site.RSS(inner...)
	}}
	for number := range sites {
		s := serve(latency, makers)
		defer s.Close()
		servers, outlines = append(servers, s), outlines+s.outline(fmt.Sprint("Site ", number), fmt.Sprint("/feed/", number), "")
	}
	own, curl := b.repeat(1, func(binary string) []usage {
		library := b.newLibrary(`<outline text="Paper">` + outlines + `</outline>`)
		u := b.sync(binary, library, 1)
		pattern := filepath.Join(library, "News", "Paper", "*.epub")
		b.illustrated(pattern, sites*items)
		b.wholeStories(pattern, sites*items)
		return []usage{u}
	}, func() usage {
		dir := b.tempDir()
		defer func() { b.check(os.RemoveAll(dir)) }()
		args := []string{"curl", "--silent", "--fail", "--parallel", "--parallel-immediate", "--parallel-max", "16", "--output-dir", dir, "--remote-name-all"}
		for number, s := range servers {
			span := fmt.Sprintf("[%d-%d]", number*items, (number+1)*items-1)
			args = append(args, fmt.Sprint(s.URL, "/feed/", number), s.URL+"/story/"+span, s.URL+"/photo/"+span+".jpg")
		}
		return b.measure(nil, args...)
	})
	b.against(name, "time", own[0].wall, "curl, 16 connections", curl.wall, 1.6, " s")
	b.memory(name, own[0], 40)
}

func (b *bench) wholeStories(pattern string, want int) {
	if b.err != nil {
		return
	}
	matches, _ := filepath.Glob(pattern)
	book, err := zip.OpenReader(matches[0])
	if b.check(err); err != nil {
		return
	}
	whole := 0
	for _, file := range book.File {
		data, err := fs.ReadFile(book, file.Name)
		if b.check(err); bytes.Contains(data, []byte(endOfStory)) {
			whole++
		}
	}
	b.expect(whole == want, "%s has %d whole stories, want %d", pattern, whole, want)
	b.check(book.Close())
}
