package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"readersync/internal/testkit/site"
)

// feed has full-text items, numbered on from the feeds before it.
func feed(number, items int, picture func(item int) string) []byte {
	var inner []string
	for n := number * items; n < (number+1)*items; n++ {
		text := picture(n)
		for paragraph := range 8 {
			text += "<p>" + prose(uint64(n*8+paragraph), 90) + "</p>"
		}
		inner = append(inner, fmt.Sprintf(`<item><guid isPermaLink="false">%d</guid><title>Story %[1]d</title><link>/story/%[1]d</link>`+
			`<pubDate>Mon, 01 Jan 2024 12:00:00 GMT</pubDate><description><![CDATA[%s]]></description></item>`, n, text))
	}
	return site.RSS(inner...)
}

func noPicture(int) string { return "" }

// paper serves feeds whose every item has a photo, and returns their outlines.
func paper(feeds, items int, photos maker) (s *server, outlines string) {
	s = serve(0, map[string]maker{"photo": photos, "feed": func(n int) []byte {
		return feed(n, items, func(item int) string {
			return fmt.Sprintf(`<p><img src="%s/photo/%d.jpg" alt="A view"></p>`, s.URL, item)
		})
	}})
	for n := range feeds {
		outlines += s.outline(fmt.Sprint("Feed ", n), fmt.Sprint("/feed/", n), "")
	}
	return s, `<outline text="Paper">` + outlines + `</outline>`
}

// edition makes one, checks that it has all its photos, and notes its size.
func (b *bench) edition(outlines string, photos int, size *float64) trial {
	return func(binary string) []usage {
		library := b.newLibrary(outlines)
		u := b.sync(binary, library, 1)
		*size = b.illustrated(filepath.Join(library, "News", "Paper", "*.epub"), photos)
		return []usage{u}
	}
}

func (b *bench) illustrated(pattern string, photos int) (megabytes float64) {
	if megabytes = b.megabytes(pattern); b.err != nil {
		return 0
	}
	matches, _ := filepath.Glob(pattern)
	book, err := zip.OpenReader(matches[0])
	if b.check(err); err != nil {
		return 0
	}
	pictures := slices.DeleteFunc(book.File, func(f *zip.File) bool { return !strings.HasSuffix(f.Name, ".jpg") || strings.Contains(f.Name, "cover") })
	b.expect(len(pictures) >= photos, "%s has %d photos, want %d", pattern, len(pictures), photos)
	b.check(book.Close())
	return megabytes
}

const recipe = `from calibre.web.feeds.news import BasicNewsRecipe
class Paper(BasicNewsRecipe):
    title = 'Paper'
    oldest_article = 36500
    use_embedded_content = True
    compress_news_images = True
    scale_news_images = (1072, 1448)
    scale_news_images_to_device = False
    feeds = [('Feed %%d' %% n, '%s/feed/%%d' %% n) for n in range(%d)]
`

// distinctPhotos makes photos of 1600x1200 that all differ, since an edition stores equal pictures once.
func distinctPhotos() maker {
	var photos [][]byte
	for seed := range uint64(4) {
		photos = append(photos, photo(seed, 1600, 1200))
	}
	return func(n int) []byte {
		// Each gets quantisers of its own.
		data := bytes.Clone(photos[n%len(photos)])
		steps := data[bytes.Index(data, []byte{0xff, 0xdb})+5:]
		for i, rest := 1, n/len(photos); rest > 0; i, rest = i+1, rest/2 {
			steps[i] += byte(rest % 2)
		}
		return data
	}
}

func news(b *bench) {
	const feeds, items, name = 10, 20, "Edition of 200 articles, each with a 1600x1200 photo"
	s, outlines := paper(feeds, items, distinctPhotos())
	defer s.Close()
	var size, peerSize float64
	own, calibre := b.repeat(1, b.edition(outlines, feeds*items, &size), func() usage {
		dir := b.tempDir()
		in, out := filepath.Join(dir, "paper.recipe"), filepath.Join(dir, "paper.epub")
		b.check(os.WriteFile(in, fmt.Appendf(nil, recipe, s.URL, feeds), 0o644))
		u := b.measure(nil, "ebook-convert", in, out, "--output-profile", "tablet")
		peerSize = b.illustrated(out, feeds*items)
		return u
	})
	b.against(name, "CPU time", own[0].cpu, fmt.Sprintf("calibre (in %.0f MB)", calibre.memory), calibre.cpu, 0.1, " s")
	b.against(name, "file size", size, "calibre", peerSize, 1.5, " MB")
	b.memory(name, own[0], 40)
}

func hugePhotos(b *bench) {
	var progressive bytes.Buffer
	cmd := exec.Command("jpegtran", "-progressive")
	cmd.Stdin, cmd.Stdout = bytes.NewReader(photo(2, 3000, 2000)), &progressive
	b.check(cmd.Run())
	photos := [][]byte{photo(1, 6000, 4000), progressive.Bytes()}
	s, outlines := paper(1, len(photos), func(n int) []byte { return photos[n] })
	defer s.Close()
	own, _ := b.repeat(1, b.edition(outlines, len(photos), new(float64)), nil)
	b.memory("A 24-megapixel photo and a progressive one of 6", own[0], 64)
}

func unchangedFeeds(b *bench) {
	const feeds, name = 100, "100 feeds, unchanged"
	s := serve(0, map[string]maker{"feed": func(n int) []byte { return feed(n, 20, noPicture) }})
	defer s.Close()
	outlines := ""
	for n := range feeds {
		outlines += s.outline(fmt.Sprint("Feed ", n), fmt.Sprint("/feed/", n), "")
	}
	own, _ := b.repeat(2, b.twoPasses(s, `<outline text="Paper" limit="2">`+outlines+`</outline>`, 1), nil)
	requests, bodyBytes := s.traffic()
	b.bounded(name, "requests", requests, feeds, "")
	b.bounded(name, "body bytes", bodyBytes, 0, "")
	b.memory(name, own[1], 24)
}

func inspect(b *bench) {
	const size = 30 * megabyte
	var teasers strings.Builder
	for n := 0; teasers.Len() < size; n++ {
		teasers.WriteString(site.Story(fmt.Sprint(n), site.Day(n%365), "<category>"+prose(uint64(n), 25)+"</category>"))
	}
	b.inspect("`inspect --json` of a 30 MB feed of full texts", feed(0, size/(len(feed(0, 100, noPicture))/100), noPicture))
	b.inspect("The same, of 80,000 short items", site.RSS(teasers.String()))
}

func (b *bench) inspect(name string, data []byte) {
	path := filepath.Join(b.dir, "feed.xml")
	b.check(os.WriteFile(path, data, 0o644))
	own, sfeed := b.repeat(1, func(binary string) []usage {
		return []usage{b.measure(nil, binary, "inspect", "--json", path)}
	}, func() usage { return b.measure(nil, "sh", "-c", `exec sfeed <"$0"`, path) })
	b.against(name, "time", own[0].wall, "sfeed", sfeed.wall, 4, " s")
	b.memory(name, own[0], 24)
}
