package pagecache_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
	"readersync/internal/web"
	"readersync/internal/web/pagecache"
	"readersync/internal/web/webtest"
)

const smallPage = "<feed>a page with a canary in it</feed>"

func largePage() string { return strings.Repeat("canary ", 50_000) + string(testkit.Noise(1, 400_000)) }

// rig is a cache on a real folder before a real server.
type rig struct {
	t       *testing.T
	vol     *safefile.Volume
	cache   *pagecache.Cache
	client  *web.Client
	server  *webtest.Server
	handler atomic.Value
	steps   int
}

func newRig(t *testing.T, handler http.HandlerFunc) *rig {
	vol, err := safefile.Open(t.TempDir())
	testkit.Must(t, err)
	r := &rig{t: t, vol: vol, cache: pagecache.New(vol, "pages", time.Now, false), client: web.New(web.Options{})}
	vol.BeforeStep = func(_, _ string) error { r.steps++; return nil }
	t.Cleanup(func() { _ = vol.Close(); r.client.Close() })
	r.handler.Store(handler)
	r.server = webtest.Serve(t, func(w http.ResponseWriter, q *http.Request) { r.handler.Load().(http.HandlerFunc)(w, q) })
	return r
}

func tagged(tag, page string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", `"`+tag+`"`)
		w.Header().Set("Content-Type", "text/xml; charset=koi8-r")
		http.ServeContent(w, r, "", time.Time{}, strings.NewReader(page))
	}
}

func (r *rig) pages(id, password string) *pagecache.Pages {
	access := web.Access{URL: r.server.URL, Password: password}
	session, err := r.client.Session(access)
	testkit.Must(r.t, err)
	return r.cache.For(id, access, session)
}

func (r *rig) get(path string) (*web.Response, error) {
	return r.pages("one", "").Get(r.t.Context(), web.Request{URL: r.server.URL + path})
}

// want returns a check of a response's page, and of whether it was a replay.
func (r *rig) want(page string, replayed bool) func(*web.Response, error) *web.Response {
	return func(response *web.Response, err error) *web.Response {
		r.t.Helper()
		testkit.Must(r.t, err)
		data, err := io.ReadAll(response.Body)
		response.Body.Close()
		if err != nil || string(data) != page || response.NotModified != replayed {
			r.t.Fatalf("got %.40q (%d bytes, replayed %v), %v; want %.40q, replayed %v", data, len(data), response.NotModified, err, page, replayed)
		}
		return response
	}
}

func (r *rig) files(want int) []string {
	r.t.Helper()
	files, _ := filepath.Glob(filepath.Join(r.vol.Dir(), "pages", "*", "*"))
	if len(files) != want {
		r.t.Fatalf("got files %q, want %d", files, want)
	}
	return files
}

func (r *rig) wantNoWrites(during func()) {
	r.t.Helper()
	before := r.steps
	if during(); r.steps != before {
		r.t.Errorf("the volume was changed %d times", r.steps-before)
	}
}

func TestUnchangedPageIsReplayed(t *testing.T) {
	for _, page := range []string{"", smallPage, largePage()[:256<<10], largePage()[:256<<10+1], largePage()} {
		r := newRig(t, tagged("v1", page))
		r.want(page, false)(r.get("/canary"))
		r.wantNoWrites(func() {
			if got := r.want(page, true)(r.get("/canary")); got.ContentType != "text/xml; charset=koi8-r" || got.Length != int64(len(page)) {
				t.Errorf("replayed as %+v", got)
			}
			testkit.Must(t, r.cache.Prune([]string{"one"}))
		})
		copied, err := os.ReadFile(r.files(1)[0])
		testkit.Must(t, err)
		if bytes.Contains(copied, []byte("canary")) || len(copied) > len(page)*2/3+1000 {
			t.Errorf("the copy of %d bytes is readable or not compressed", len(copied))
		}
		r.handler.Store(tagged("v2", "new"))
		r.want("new", false)(r.get("/canary"))
		r.want("new", true)(r.get("/canary"))
		r.files(1)
	}
}

func TestServerThatIgnoresConditionsCausesNoWrites(t *testing.T) {
	var clock atomic.Int64
	for _, stamp := range []func(http.Header){
		func(http.Header) {},
		func(h http.Header) { h.Set("ETag", `"v1"`) },
		func(h http.Header) {
			now := time.Unix(clock.Add(3600), 0).UTC().Format(http.TimeFormat)
			h.Set("Date", now)
			h.Set("Last-Modified", now)
		},
	} {
		r := newRig(t, func(w http.ResponseWriter, _ *http.Request) { stamp(w.Header()); fmt.Fprint(w, smallPage) })
		r.want(smallPage, false)(r.get("/"))
		r.wantNoWrites(func() { r.want(smallPage, false)(r.get("/")) })
	}
}

func TestDamagedCopyIsFetchedAgain(t *testing.T) {
	page := largePage()
	for name, damage := range map[string]func([]byte) []byte{
		"empty":        func([]byte) []byte { return nil },
		"cut":          func(b []byte) []byte { return b[:len(b)/2] },
		"zeroed":       func(b []byte) []byte { return make([]byte, len(b)) },
		"first length": func(b []byte) []byte { b[0] ^= 0x80; return b },
		"a frame":      func(b []byte) []byte { b[len(b)/2] ^= 1; return b },
		"the label":    func(b []byte) []byte { b[len(b)-9] ^= 1; return b },
		"lost start":   func(b []byte) []byte { return b[100:] },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, tagged("v1", page))
			r.want(page, false)(r.get("/"))
			file := r.files(1)[0]
			copied, err := os.ReadFile(file)
			testkit.Must(t, err)
			testkit.Must(t, os.WriteFile(file, damage(copied), 0o644))
			r.want(page, false)(r.get("/"))
			r.want(page, true)(r.get("/"))
		})
	}
}

func TestCopyServesOnlyItsOwnLoginAndURL(t *testing.T) {
	r := newRig(t, tagged("same", smallPage))
	r.want(smallPage, false)(r.get("/?key=1"))
	r.want(smallPage, false)(r.get("/?key=2"))
	r.want(smallPage, true)(r.get("/?key=1"))
	r.want(smallPage, false)(r.pages("one", "changed").Get(t.Context(), web.Request{URL: r.server.URL + "/?key=2"}))

	r.want(smallPage, false)(r.get("/feed"))
	r.handler.Store(http.HandlerFunc(func(w http.ResponseWriter, q *http.Request) {
		if q.URL.Path == "/feed" {
			http.Redirect(w, q, "/moved", http.StatusFound)
			return
		}
		tagged("same", "another page")(w, q)
	}))
	r.want("another page", false)(r.get("/feed"))
}

func TestFullDiskFailsNoPage(t *testing.T) {
	for _, page := range []string{smallPage, largePage()} {
		for room := range 20 {
			r := newRig(t, tagged("v1", page))
			r.vol.BeforeStep = func(step, _ string) error {
				if r.steps++; r.steps > room && step != "remove" {
					return syscall.ENOSPC
				}
				return nil
			}
			r.want(page, false)(r.get("/"))
			if unfinished, _ := filepath.Glob(filepath.Join(r.vol.Dir(), "pages", "*", "*.part")); unfinished != nil {
				t.Errorf("with room for %d steps, %q is left", room, unfinished)
			}
		}
	}
}

func TestCachesThatMayNotWrite(t *testing.T) {
	page := largePage()
	r := newRig(t, tagged("v1", page))
	r.want(page, false)(r.get("/known"))
	r.cache.Reserve = 1 << 62
	for cache, replays := range map[*pagecache.Cache]bool{
		r.cache: true, pagecache.New(r.vol, "pages", time.Now, true): true, pagecache.New(nil, "pages", time.Now, false): false,
	} {
		r.cache = cache
		r.wantNoWrites(func() {
			r.want(page, replays)(r.get("/known"))
			r.want(page, false)(r.get("/new"))
			testkit.Must(t, cache.Prune([]string{"one"}))
		})
	}
}

func TestOpenPagesHoldNoConnection(t *testing.T) {
	page := largePage()
	r := newRig(t, tagged("v1", page))
	for i := range 8 {
		response, err := r.get(fmt.Sprint("/", i))
		defer r.want(page, false)(response, err)
	}
}

func TestCutPageIsAskedForOnceMore(t *testing.T) {
	cut := webtest.Raw("HTTP/1.1 200 OK\r\nETag: \"v1\"\r\nContent-Length: 900000\r\n\r\n" + largePage())
	r := newRig(t, cut)
	if _, err := r.get("/"); web.KindOf(err) != web.Interrupted || len(r.server.Requests("/")) != 2 {
		t.Errorf("got %v after %d requests", err, len(r.server.Requests("/")))
	}
	r.files(0)
}

func TestLastGoodListServes(t *testing.T) {
	r := newRig(t, webtest.Text("portal"))
	errBad := errors.New("not a list")
	var cause error
	pages := r.pages("one", "")
	pages.OnLast = func(err error) { cause = err }
	get := func() (*web.Response, error) {
		return pages.GetOrLast(t.Context(), web.Request{URL: r.server.URL}, func(body io.Reader) error {
			if data, _ := io.ReadAll(body); string(data) != "list" {
				return errBad
			}
			return nil
		})
	}
	if _, err := get(); !errors.Is(err, errBad) {
		t.Fatalf("with no copy, got %v", err)
	}
	r.handler.Store(webtest.Text("list"))
	r.want("list", false)(get())
	r.wantNoWrites(func() { r.want("list", false)(get()) })
	r.handler.Store(webtest.Text("portal"))
	if r.want("list", true)(get()); !errors.Is(cause, errBad) {
		t.Errorf("the cause is %v", cause)
	}
	r.handler.Store(webtest.Status(http.StatusNotFound))
	if got := r.want("list", true)(get()); web.KindOf(cause) != web.NotFound || got.URL.String() != r.server.URL {
		t.Errorf("the cause is %v, and the URL %v", cause, got.URL)
	}
}

func TestPrune(t *testing.T) {
	r := newRig(t, tagged("v1", smallPage))
	r.want(smallPage, false)(r.get("/"))
	dir := filepath.Dir(r.files(1)[0])
	r.want(smallPage, false)(r.pages("removed", "").Get(t.Context(), web.Request{URL: r.server.URL}))
	for name, days := range map[string]int{"stray.part": 0, "old.page": -1, "older.page": -2, "future.page": 900, "oldest.last": -3} {
		file, written := filepath.Join(dir, name), time.Now().AddDate(0, 0, days)
		testkit.Must(t, errors.Join(os.WriteFile(file, nil, 0o644), os.Truncate(file, 40<<20), os.Chtimes(file, written, written)))
	}
	testkit.Must(t, r.cache.Prune([]string{"one"}))
	if files := r.files(3); filepath.Base(files[1]) != "old.page" || filepath.Base(files[2]) != "oldest.last" {
		t.Errorf("left %q", files)
	}
	r.want(smallPage, true)(r.get("/"))
}

func TestAddressIsSealedAndOutlivesPruning(t *testing.T) {
	const moved = "https://books.test/canary"
	r := newRig(t, nil)
	pages := r.pages("one", "")
	testkit.Must(t, pages.SetAddress(moved))
	r.wantNoWrites(func() { testkit.Must(t, errors.Join(pages.SetAddress(moved), r.cache.Prune([]string{"one"}))) })
	sealed, err := os.ReadFile(r.files(1)[0])
	if err != nil || bytes.Contains(sealed, []byte("canary")) || r.pages("one", "").Address() != moved || r.pages("one", "changed").Address() != "" {
		t.Errorf("stored as %q, %v; read as %q", sealed, err, pages.Address())
	}
	testkit.Must(t, pages.SetAddress(""))
	r.files(0)
}

func TestLargeListIsCheckedWithNoVolume(t *testing.T) {
	list := largePage()
	r := newRig(t, webtest.Text(list))
	r.cache = pagecache.New(nil, "pages", time.Now, false)
	r.want(list, false)(r.pages("one", "").GetOrLast(t.Context(), web.Request{URL: r.server.URL}, func(body io.Reader) error {
		if count, _ := io.Copy(io.Discard, body); count != int64(len(list)) {
			return io.ErrUnexpectedEOF
		}
		return nil
	}))
}
