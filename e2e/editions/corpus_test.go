package editions

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"html"
	"image/jpeg"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
	"unicode"

	"readersync/agent"
	"readersync/devices"
	"readersync/internal/testkit"
	"readersync/internal/testkit/epubcheck"
	"readersync/internal/web"
)

const (
	corpusHost = "corpus.test"
	corpusURL  = "http://" + corpusHost
)

// corpusSite serves the corpus. It also stands for the rest of
// the web, where every picture is a small JPEG and nothing else exists.
type corpusSite struct {
	*httptest.Server
	feeds, articles []string
}

func serveCorpus(t *testing.T) *corpusSite {
	t.Helper()
	root := testkit.Corpus(t)
	site := &corpusSite{}
	for folder, names := range map[string]*[]string{"feeds": &site.feeds, "articles": &site.articles} {
		entries, err := os.ReadDir(filepath.Join(root, folder))
		testkit.Must(t, err)
		for _, entry := range entries {
			if name := entry.Name(); name != "SOURCES.tsv" && name != "expected.json" {
				*names = append(*names, name)
			}
		}
	}
	// Plain HTTP lets the site answer for any host.
	redirect := strings.NewReplacer("https://", "http://", `https:\/\/`, `http:\/\/`)
	pictures := sync.OnceValue(func() (all [][]byte) {
		for i := range 16 {
			all = append(all, testkit.JPEG(120+i, 80))
		}
		return all
	})
	site.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch data, err := os.ReadFile(filepath.Join(root, filepath.FromSlash(path.Clean("/"+r.URL.Path)))); {
		case strings.HasPrefix(r.Header.Get("Accept"), "image/"):
			w.Write(pictures()[len(r.URL.String())%16])
		case r.Host == corpusHost && r.URL.Path == "/articles.rss":
			fmt.Fprint(w, `<rss version="2.0"><channel><title>Articles</title>`)
			for _, name := range site.articles {
				fmt.Fprintf(w, `<item><title>%s</title><link>%s/articles/%[1]s/source.html</link><description>On %[1]s.</description></item>`, name, corpusURL)
			}
			fmt.Fprint(w, `</channel></rss>`)
		case r.Host == corpusHost && err == nil:
			w.Header()["Content-Type"] = nil
			w.Write([]byte(redirect.Replace(string(data))))
		default:
			http.NotFound(w, r)
		}
	}))
	t.Cleanup(site.Close)
	return site
}

// client reaches the site whatever the address. The corpus is full of real
// ones, and the binary would look their names up even behind a proxy, so this
// test calls the engine directly.
func (s *corpusSite) client() *web.Client {
	return web.New(web.Options{
		Proxy: func(*http.Request) (*url.URL, error) { return nil, nil },
		Sleep: func(context.Context, time.Duration) error { return nil },
		Resolve: func(context.Context, string) ([]netip.Addr, error) {
			return []netip.Addr{netip.MustParseAddr("203.0.113.1")}, nil
		},
		Dial: func(ctx context.Context, _, _ string) (net.Conn, error) {
			return (&net.Dialer{}).DialContext(ctx, "tcp", s.Listener.Addr().String())
		},
	})
}

// sync makes editions of the whole corpus for a device, and returns their paths
// by name. With together, the feeds are the sections of one edition.
func (s *corpusSite) sync(t *testing.T, device devices.Kind, together bool) map[string]string {
	t.Helper()
	var outlines strings.Builder
	for _, name := range s.feeds {
		fmt.Fprintf(&outlines, `<outline type="rss" text="%s" xmlUrl="%s/feeds/%[1]s" rs:limit="all" rs:fulltext="never"/>`, name, corpusURL)
	}
	feeds := outlines.String()
	if together {
		feeds = `<outline text="Feeds">` + feeds + `</outline>`
	}
	library := testkit.Library{Dir: t.TempDir()}
	library.Configure(t, feeds+`<outline type="rss" text="Articles" xmlUrl="`+corpusURL+`/articles.rss"/>`)
	engine := agent.New(agent.Options{Library: library.Dir, Device: device, Host: devices.Host{Root: t.TempDir()}, HTTP: s.client()})
	_, err := engine.Sync(t.Context(), agent.SyncRequest{})
	testkit.Must(t, err)
	editions := map[string]string{}
	for _, name := range library.Files(t) {
		if strings.Contains(name, "News/") && path.Ext(name) != ".jpg" && !strings.HasPrefix(name, ".") {
			editions[path.Base(path.Dir(name))] = library.Path(name)
		}
	}
	return editions
}

func readBook(t *testing.T, name string) epubcheck.Book {
	t.Helper()
	data, err := os.ReadFile(name)
	testkit.Must(t, err)
	return epubcheck.Read(t, data)
}

func TestCorpus(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	site := serveCorpus(t)
	epubs, kepubs, mobis := site.sync(t, devices.Generic, false), site.sync(t, devices.Kobo, true), site.sync(t, devices.Kindle, true)
	var expected map[string]struct{ Items int }
	data, err := os.ReadFile(testkit.Corpus(t, "feeds", "expected.json"))
	testkit.Must(t, err)
	testkit.Must(t, json.Unmarshal(data, &expected))
	for name, feed := range expected {
		if feed.Items > 0 && epubs[name] == "" {
			t.Errorf("%s gave no edition", name)
		}
	}
	if !strings.HasSuffix(kepubs["Feeds"], ".kepub.epub") || !strings.HasSuffix(mobis["Feeds"], ".mobi") {
		t.Fatalf("Kobo got %q and Kindle %q", kepubs, mobis)
	}

	t.Run("passes epubcheck", func(t *testing.T) {
		t.Parallel()
		epubcheck.Check(t, slices.AppendSeq(slices.Sorted(maps.Values(epubs)), maps.Values(kepubs))...)
	})
	t.Run("articles keep their words", func(t *testing.T) {
		pages := readBook(t, epubs["Articles"]).Pages
		for _, name := range site.articles {
			i := slices.IndexFunc(pages, func(p epubcheck.Page) bool { return p.Headline == name })
			want, err := os.ReadFile(testkit.Corpus(t, "articles", name, "expected.html"))
			if testkit.Must(t, err); i < 0 {
				t.Fatalf("%s is not in the edition", name)
			}
			if name == "hukumusume" {
				// What follows the tale's last word in the expected text is the site's menus.
				want, _, _ = bytes.Cut(want[bytes.Index(want, []byte("肉をくわえた")):], []byte("おしまい"))
			}
			share := shareKept(words(string(want)), words(pages[i].XHTML))
			if t.Logf("%s: %.1f%%", name, 100*share); share < 0.9 {
				t.Errorf("%s keeps only %.1f%% of its words", name, 100*share)
			}
		}
	})
	t.Run("calibre reads the MOBI back", func(t *testing.T) {
		t.Parallel()
		for name, mobi := range mobis {
			readBack(t, mobi, readBook(t, kepubs[name]))
		}
	})
}

// words splits markup's text into words, and Chinese and Japanese into characters.
func words(markup string) []string {
	text := html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(markup, " "))
	return regexp.MustCompile(`[\p{Han}\p{Hiragana}\p{Katakana}]|[^\P{L}\p{Han}\p{Hiragana}\p{Katakana}]+|\d+`).FindAllString(text, -1)
}

// shareKept counts each word as often as it is wanted.
func shareKept(want, got []string) float64 {
	have := map[string]int{}
	for _, word := range got {
		have[word]++
	}
	kept := 0
	for _, word := range want {
		if have[word]--; have[word] >= 0 {
			kept++
		}
	}
	return float64(kept) / float64(len(want))
}

// readBack converts a MOBI, and compares it with the same edition as a KEPUB.
func readBack(t *testing.T, mobi string, twin epubcheck.Book) {
	t.Helper()
	dir := t.TempDir()
	epubcheck.Calibre(t, dir, "ebook-convert", mobi, "out", "--disable-font-rescaling", "--chapter", "/", "--page-breaks-before", "/")
	files, err := filepath.Glob(filepath.Join(dir, "out", "*html"))
	testkit.Must(t, err)
	var markup []byte
	for _, name := range files {
		data, err := os.ReadFile(name)
		testkit.Must(t, err)
		markup = append(markup, data...)
	}
	squeeze := func(text string) string {
		return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), "")
	}
	var headlines []string
	for _, match := range regexp.MustCompile(`(?s)<h2[^>]*>(.*?)</h2>`).FindAllSubmatch(markup, -1) {
		headlines = append(headlines, squeeze(html.UnescapeString(string(match[1]))))
	}
	pictures := 0
	for _, page := range twin.Pages[2:] {
		pictures += len(page.Pictures)
		if page.Headline != "" && !slices.Contains(headlines, squeeze(page.Headline)) {
			t.Errorf("%s lacks the headline %q", twin.Title, page.Headline)
		}
	}
	shown := regexp.MustCompile(`<img [^>]*src="([^"]+)"`).FindAllSubmatch(markup, -1)
	if want := pictures + len(twin.Pages[0].Pictures); pictures == 0 || len(shown) != want {
		t.Errorf("%s shows %d pictures, want %d", twin.Title, len(shown), want)
	}
	for _, match := range shown {
		data, err := os.ReadFile(filepath.Join(dir, "out", string(match[1])))
		testkit.Must(t, err)
		_, err = jpeg.DecodeConfig(bytes.NewReader(data))
		testkit.Must(t, err)
	}
	t.Logf("%s: %d headlines, %d pictures", twin.Title, len(twin.Pages)-2, len(shown))
}
