package edition_test

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"image"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"readersync/internal/ebook/format"
	"readersync/internal/news/article"
	"readersync/internal/news/edition"
	"readersync/internal/news/intake"
	"readersync/internal/news/spool"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
	"readersync/internal/testkit/epubcheck"
	"readersync/internal/web"
)

const id = "0b0e7a52-6f0c-4c7e-9d53-2a1c5d0e8f11"

func formats() []format.Format { return []format.Format{format.EPUB, format.KEPUB, format.MOBI} }

// setup is an edition's description, and the volume for its temporary files.
type setup struct {
	edition.Spec
	volume *safefile.Volume
}

func (s setup) NewTemp(int64) (*safefile.Temp, error) { return s.Spec.NewTemp() }

func (s setup) Release() {}

// newSpec also checks, when the test ends, that no temporary file is left.
func newSpec(t testing.TB, f format.Format) setup {
	t.Helper()
	dir := t.TempDir()
	volume, err := safefile.Open(dir)
	testkit.Must(t, err)
	t.Cleanup(func() {
		if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
			t.Errorf("temporary files are left: %v %v", left, err)
		}
		testkit.Must(t, volume.Close())
	})
	return setup{volume: volume, Spec: edition.Spec{
		Title: "Morning & <Co>", ID: id, Date: time.Date(2025, 3, 9, 6, 30, 0, 0, time.FixedZone("", 2*3600)), Format: f,
		Screen: picture.Box{Width: 300, Height: 400}, Fitter: picture.NewFitter(), Memo: []byte("memo\x00\xff"),
		NewTemp: func() (*safefile.Temp, error) { return volume.NewTemp(".") },
	}}
}

func (s setup) writeTo(ctx context.Context, out io.Writer, stories ...article.Story) (edition.Result, error) {
	batch := intake.New(context.Background(), intake.Options{
		Screen: s.Screen, JPEGOnly: s.Format == format.MOBI, Fitter: s.Fitter, Volume: s.volume, NewRoom: func() spool.Room { return s }, Spare: 1 << 30,
	})
	defer batch.Close()
	var items []*intake.Item
	for _, story := range stories {
		item, err := batch.Add(story, intake.Origin{Overdue: true})
		if err != nil {
			return edition.Result{}, err
		}
		items = append(items, item)
	}
	if err := batch.Fetch(); err != nil {
		return edition.Result{}, err
	}
	return edition.Write(ctx, out, s.Spec, items)
}

func write(t testkit.Failer, spec setup, stories ...article.Story) ([]byte, edition.Result) {
	t.Helper()
	var out bytes.Buffer
	result, err := spec.writeTo(context.Background(), &out, stories...)
	testkit.Must(t, err)
	return out.Bytes(), result
}

// site serves /WxH as a picture of that size, and /broken as junk.
type site struct {
	url      string
	session  web.Getter
	mu       sync.Mutex
	requests []string
}

func newSite(t testing.TB) *site {
	t.Helper()
	s := &site{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		s.requests = append(s.requests, r.URL.RequestURI())
		s.mu.Unlock()
		var width, height int
		if _, err := fmt.Sscanf(r.URL.Path, "/%dx%d", &width, &height); err == nil {
			w.Write(testkit.JPEG(width, height))
		} else if r.URL.Path == "/broken" {
			w.Write(testkit.Noise(1, 100))
		} else {
			http.NotFound(w, r)
		}
	}))
	t.Cleanup(server.Close)
	client := web.New(web.Options{})
	t.Cleanup(client.Close)
	session, err := client.Session(web.Access{URL: server.URL})
	testkit.Must(t, err)
	s.url, s.session = server.URL, session
	return s
}

func (s *site) story(section, title, content string) article.Story {
	return article.Story{Section: section, Title: title, Content: content, URL: s.url + "/story", Get: s.session, FullText: article.Never, Images: true}
}

func TestAnEditionHasCoverContentsAndArticles(t *testing.T) {
	lead := article.Story{
		Section: "Town", Title: "Bridge <reopens>", URL: "https://www.town.test/bridge", Authors: []string{"Ann Example", "Bo Sample"}, Language: "en",
		Date: time.Date(2025, 3, 8, 23, 0, 0, 0, time.UTC), Summary: "It is <b>open</b>.", Content: strings.Repeat("word ", 700),
	}
	data, result := write(t, newSpec(t, format.EPUB), lead, article.Story{Section: "Town", Title: "Second"}, article.Story{Section: "Sport", Title: "Third"})
	book := epubcheck.Read(t, data)
	if book.Title != "Morning & <Co> 2025-03-09 06:30" || result.Title != book.Title || book.ID != "urn:uuid:"+id || book.Language != "en" ||
		result.Articles != 3 || len(book.Pages) != 5 {
		t.Fatalf("got %q, %s, %s, %d pages; %+v", book.Title, book.ID, book.Language, len(book.Pages), result.Title)
	}
	if !bytes.Equal(book.Files[book.Pages[0].Pictures[0]], result.Cover) {
		t.Error("the first page is not the cover")
	}
	testkit.Contains(t, book.Pages[1].Text, "Sunday 9 March 2025 · 3 articles · 5 min Town Bridge <reopens> 3 min It is open. Second 1 min Sport Third")
	testkit.Contains(t, book.Pages[2].Text, "Next · Town · Contents Bridge <reopens> Ann Example, Bo Sample · 9 March 2025 · 3 min · town.test It is open. word")
	testkit.Contains(t, book.Pages[2].XHTML, `<a href="https://www.town.test/bridge">town.test</a>`)
	testkit.Contains(t, strings.ReplaceAll(string(book.Files["nav.xhtml"]), "\n", ""),
		`Second</a></li></ol></li><li><a href="article-3.xhtml">Sport</a><ol><li><a href="article-3.xhtml">Third</a></li></ol>`)
}

func TestASingleArticleIsABookOfItsOwn(t *testing.T) {
	spec := newSpec(t, format.EPUB)
	spec.Single = true
	data, _ := write(t, spec, article.Story{Title: "An essay", Authors: []string{"Ann Example"}, Content: "Text."})
	book := epubcheck.Read(t, data)
	if book.Title != "An essay" || !slices.Equal(book.Authors, []string{"Ann Example"}) || len(book.Pages) != 2 || book.Pages[1].Headline != "An essay" {
		t.Errorf("got %q by %q, with pages %+v", book.Title, book.Authors, book.Pages)
	}
}

func TestAScriptThatTheCoverFontsLackIsLeftToTheReader(t *testing.T) {
	spec := newSpec(t, format.EPUB)
	spec.Title = "חדשות"
	data, _ := write(t, spec, article.Story{Title: "כותרת ראשית", Content: "זהו מאמר"})
	book := epubcheck.Read(t, data)
	testkit.Contains(t, book.Pages[0].Text, "חדשות", "כותרת ראשית")
	testkit.Contains(t, book.Pages[2].XHTML, `lang="he" dir="rtl"`)
}

func TestPicturesAreFittedAndStoredOnce(t *testing.T) {
	s := newSite(t)
	inline := "data:image/jpeg;base64," + base64.StdEncoding.EncodeToString(testkit.JPEG(20, 20))
	data, result := write(t, newSpec(t, format.EPUB),
		s.story("A", "One", `<img src="/900x600">a<img src="/1x1" alt="counter"><img src="/gone" alt="A lost cat"><img src="/broken"><img src="`+inline+`">`),
		s.story("A", "Two", `<img src="/900x600">b<img src="/900x600?copy"><img src="/gone">`))
	book := epubcheck.Read(t, data)
	one, two := book.Pages[2], book.Pages[3]
	if len(one.Pictures) != 2 || !slices.Equal(two.Pictures, []string{one.Pictures[0], one.Pictures[0]}) {
		t.Fatalf("the articles show %q and %q", one.Pictures, two.Pictures)
	}
	if shown, _, err := image.Decode(bytes.NewReader(book.Files[one.Pictures[0]])); err != nil || shown.Bounds().Size() != image.Pt(300, 200) {
		t.Errorf("the photo is not fitted (%v)", err)
	}
	testkit.Contains(t, one.Text, "a[A lost cat]")
	if slices.Sort(s.requests); !slices.Equal(s.requests, []string{"/1x1", "/900x600", "/900x600?copy", "/broken", "/gone"}) {
		t.Errorf("requested %q", s.requests)
	}
	if len(result.Warnings) != 2 || result.Warnings[0].Item != 0 {
		t.Fatalf("warnings: %v", result.Warnings)
	}
	testkit.Contains(t, result.Warnings[0].Text, `in "One" and 1 more, a picture was left out`, "404")
}

func TestPicturesCanBeTurnedOff(t *testing.T) {
	s := newSite(t)
	story := s.story("A", "One", `<img src="/900x600" alt="A cat">`)
	story.Images = false
	data, _ := write(t, newSpec(t, format.EPUB), story)
	if page := epubcheck.Read(t, data).Pages[2]; len(s.requests) > 0 || len(page.Pictures) > 0 || !strings.Contains(page.Text, "[A cat]") {
		t.Errorf("requests %q, page %s", s.requests, page.XHTML)
	}
}

func TestPicturesPastTheLimitAreNotRequested(t *testing.T) {
	s := newSite(t)
	var content strings.Builder
	for i := range 201 {
		fmt.Fprintf(&content, `<img src="/8x8?%d">`, i)
	}
	_, result := write(t, newSpec(t, format.EPUB), s.story("A", "One", content.String()))
	if len(s.requests) != 200 || !strings.Contains(fmt.Sprint(result.Warnings), "limit is 200 pictures") {
		t.Errorf("%d requests, warnings %v", len(s.requests), result.Warnings)
	}
}

func TestKoboSpans(t *testing.T) {
	s := newSite(t)
	data, _ := write(t, newSpec(t, format.KEPUB), s.story("S", "T", `<p>One. “Two?” <i>3.5</i> <b>x</b><img src="/8x8"></p><pre>a. b</pre><ul><li>c<li>d</ul>`))
	got := strings.NewReplacer(`<span class="koboSpan" id="kobo.`, "{", `">`, "|", "</span>", "}", "\n", "").Replace(epubcheck.Read(t, data).Pages[2].XHTML)
	testkit.Contains(t, got, `<div id="book-columns|<div id="book-inner|`,
		`<p>{4.1|One. }{4.2|“Two?” }<i>{4.3|3.5}</i>{4.4| }<b>{4.5|x}</b>{5.1|<img `, `<pre>a. b</pre><ul><li>{6.1|c}</li><li>{6.2|d}</li></ul>`)
}

func TestTheMemoIsReadBack(t *testing.T) {
	for _, f := range formats() {
		spec := newSpec(t, f)
		data, _ := write(t, spec, article.Story{Title: "One"})
		if memo, err := edition.ReadMemo(bytes.NewReader(data), int64(len(data))); err != nil || !bytes.Equal(memo, spec.Memo) {
			t.Errorf("%s: got %q, %v", f, memo, err)
		}
		for _, other := range [][]byte{nil, data[:100], data[:len(data)-10], testkit.EPUB("A book")} {
			if memo, err := edition.ReadMemo(bytes.NewReader(other), int64(len(other))); err == nil {
				t.Errorf("%s: %d bytes that are no edition gave %q", f, len(other), memo)
			}
		}
	}
}

type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, io.ErrShortWrite
	}
	return len(p), nil
}

func TestFailuresEndTheEdition(t *testing.T) {
	var stories []article.Story
	for i := range 12 {
		stories = append(stories, article.Story{Title: "Story", Content: fmt.Sprintf("%x", testkit.Noise(byte(i), 10_000))})
	}
	for _, f := range formats() {
		spec := newSpec(t, f)
		whole, _ := write(t, spec, stories...)
		for _, room := range []int{0, len(whole) - 1} {
			if _, err := spec.writeTo(context.Background(), &fullDisk{room}, stories...); !errors.Is(err, io.ErrShortWrite) {
				t.Errorf("%s with room for %d bytes: %v", f, room, err)
			}
		}
		ctx, cancel := context.WithCancel(context.Background())
		cancel()
		if _, err := spec.writeTo(ctx, io.Discard, stories...); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", f, err)
		}
		if _, err := spec.writeTo(context.Background(), io.Discard); err == nil {
			t.Errorf("%s: an edition of nothing was written", f)
		}
	}
}

func TestLinksLeadOnAndBack(t *testing.T) {
	var stories []article.Story
	for i := range 7 {
		stories = append(stories, article.Story{Section: []string{"Town", "Sport"}[i/4], Content: fmt.Sprintf("Note %d.", i), Language: "de"})
	}
	data, _ := write(t, newSpec(t, format.EPUB), stories...)
	pages := epubcheck.Read(t, data).Pages
	testkit.Contains(t, pages[1].Text, "Town (4) · Sport (3) Town Note 0.")
	testkit.Contains(t, pages[1].XHTML, `<a href="#section-2">Sport</a>`, `id="section-2">Sport</h2>`)
	testkit.Contains(t, pages[6].XHTML, `<a href="article-6.xhtml">Weiter</a> · <b><a href="contents.xhtml#section-2">Sport</a></b> · <a href="contents.xhtml">Inhalt</a>`)
	if last := strings.TrimSpace(pages[8].Text); last != "Sport · Inhalt 1 min Note 6." {
		t.Errorf("the last note reads %q", last)
	}
}

func TestAStripTakesSeveralPages(t *testing.T) {
	s := newSite(t)
	data, _ := write(t, newSpec(t, format.EPUB), s.story("A", "One", `<img src="/280x1200" alt="A long tale">`))
	if page := epubcheck.Read(t, data).Pages[2]; len(page.Pictures) < 3 || strings.Count(page.XHTML, "A long tale") != 1 {
		t.Errorf("got %s", page.XHTML)
	}
}
