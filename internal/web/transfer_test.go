package web_test

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/web"
	"readersync/internal/web/webtest"
)

func pack(encoding, text string) string {
	var packed bytes.Buffer
	var w io.WriteCloser = gzip.NewWriter(&packed)
	switch encoding {
	case "zlib":
		w = zlib.NewWriter(&packed)
	case "flate":
		w, _ = flate.NewWriter(&packed, flate.BestSpeed)
	}
	fmt.Fprint(w, text)
	w.Close()
	return packed.String()
}

func encoded(encoding, content string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Encoding", encoding)
		w.Header().Set("ETag", `"v1"`)
		fmt.Fprint(w, content)
	}
}

func TestCompression(t *testing.T) {
	for name, handler := range map[string]http.HandlerFunc{
		"gzip":                encoded("gzip", pack("gzip", "a page")),
		"two gzip members":    encoded("gzip", pack("gzip", "a ")+pack("gzip", "page")),
		"comment after gzip":  encoded("GZIP", pack("gzip", "a page")+"<!---->"),
		"gzip in name only":   encoded("gzip", "a page"),
		"deflate":             encoded("deflate", pack("zlib", "a page")),
		"deflate with no sum": encoded("deflate", pack("flate", "a page")),
		"charset as encoding": encoded("UTF-8", "a page"),
	} {
		t.Run(name, func(t *testing.T) {
			s, server := oneSite(t, handler)
			get(t, s, site).want(t, "a page")
			equal(t, "Accept-Encoding", server.Requests("/")[0].Header.Get("Accept-Encoding"), "gzip")
		})
	}
}

func TestFileCompressedUnaskedCannotBeResumed(t *testing.T) {
	s, server := oneSite(t, encoded("gzip", pack("gzip", "a book")))
	got := do(t, s, web.Request{URL: site, File: true}).want(t, "a book")
	equal(t, "Accept-Encoding", server.Requests("/")[0].Header.Get("Accept-Encoding"), "identity")
	equal(t, "validators", got.Validators, web.Validators{})
	equal(t, "length", got.Length, -1)
}

func TestBadBodies(t *testing.T) {
	whole := pack("gzip", strings.Repeat("page ", 100))
	for name, c := range map[string]struct {
		handler http.HandlerFunc
		kind    web.Kind
		phrase  string
	}{
		"shorter than its length": {webtest.Raw("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nbook"), web.Interrupted, "cut short"},
		"no last chunk":           {webtest.Raw("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n4\r\nbook\r\n"), web.Interrupted, "cut short"},
		"cut gzip":                {encoded("gzip", whole[:len(whole)-9]), web.Interrupted, "cut short"},
		"wrong gzip sum":          {encoded("gzip", whole[:len(whole)-8]+"12345678"), web.Server, "damaged"},
		"brotli":                  {encoded("br", "?"), web.Server, "compression"},
		"two lengths":             {webtest.Raw("HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab"), web.Server, "web server"},
		"not HTTP":                {webtest.Raw("SSH-2.0-x\r\n"), web.Server, "web server"},
		"no answer":               {webtest.Raw(""), web.Interrupted, "closed the connection"},
		"unasked 304":             {webtest.Status(http.StatusNotModified), web.Server, "304"},
		"unasked part":            {webtest.Status(http.StatusPartialContent, "Content-Range", "bytes 5-9/10"), web.Server, "only a part"},
		"announced too large":     {webtest.Raw("HTTP/1.1 200 OK\r\nContent-Length: 5000000000\r\n\r\n"), web.TooLarge, "limit of 1 MB"},
		"too large once unpacked": {encoded("gzip", pack("gzip", strings.Repeat("0", 1<<20+1))), web.TooLarge, "limit of 1 MB"},
	} {
		t.Run(name, func(t *testing.T) {
			s, _ := oneSite(t, c.handler)
			got := do(t, s, web.Request{URL: site + "/path?key=k", Limit: 1 << 20})
			if failure := got.wantError(t, c.kind, c.phrase); strings.Contains(failure.Error(), "path") || len(got.text) > 1<<20 {
				t.Errorf("got %d bytes and %q", len(got.text), got.err)
			}
		})
	}
}

func TestBodyAtTheLimitArrives(t *testing.T) {
	s, _ := oneSite(t, encoded("gzip", pack("gzip", strings.Repeat("0", 5000))))
	do(t, s, web.Request{URL: site, Limit: 5000}).want(t, strings.Repeat("0", 5000))
}

func TestConditionalRequest(t *testing.T) {
	modified := time.Date(2024, 5, 1, 0, 0, 0, 0, time.UTC)
	s, _ := oneSite(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", `"v1"`)
		http.ServeContent(w, r, "", modified, strings.NewReader("page"))
	})
	first := get(t, s, site).want(t, "page").Validators
	for _, unless := range []web.Validators{first, {LastModified: first.LastModified}, {ETag: `"v1-gzip"`}} {
		equal(t, "unchanged", do(t, s, web.Request{URL: site, Unless: unless}).want(t, "").NotModified, true)
	}
	do(t, s, web.Request{URL: site, Unless: web.Validators{ETag: `"v0"`}}).want(t, "page")
}

func TestResume(t *testing.T) {
	const book, date = "0123456789", "Wed, 01 May 2024 00:00:00 GMT"
	honest := func(tag string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("ETag", tag)
			http.ServeContent(w, r, "", time.Date(2024, 5, 1, 0, 0, 0, 0, time.UTC), strings.NewReader(book))
		}
	}
	part := func(fields, content string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			if r.Header.Get("Range") == "" {
				fmt.Fprint(w, book)
				return
			}
			webtest.Raw("HTTP/1.1 206 Partial\r\n"+fields+"\r\n\r\n"+content)(w, r)
		}
	}
	v1 := web.Validators{ETag: `"v1"`}
	for name, c := range map[string]struct {
		handler    http.HandlerFunc
		have       web.Validators
		from, want int64
	}{
		"by tag":            {honest(`"v1"`), v1, 4, 4},
		"by date":           {honest(""), web.Validators{LastModified: date}, 4, 4},
		"changed":           {honest(`"v2"`), v1, 4, 0},
		"weak tag":          {honest(`W/"v1"`), web.Validators{ETag: `W/"v1"`, LastModified: date}, 4, 0},
		"no validator":      {honest(`"v1"`), web.Validators{}, 4, 0},
		"past the end":      {honest(`"v1"`), v1, 10, 0},
		"no Range support":  {webtest.Text(book), v1, 4, 0},
		"If-Range ignored":  {part("ETag: \"v2\"\r\nContent-Range: bytes 4-9/10", "456789"), v1, 4, 0},
		"another start":     {part("Content-Range: bytes 2-9/10", "23456789"), v1, 4, 0},
		"no Content-Range":  {part("Server: odd", "456789"), v1, 4, 0},
		"compressed part":   {part("Content-Encoding: gzip\r\nContent-Range: bytes 4-9/10", "456789"), v1, 4, 0},
		"whole file as 206": {part("Content-Range: bytes 0-9/10", book), v1, 4, 0},
		"unknown total":     {part("Content-Range: bytes 4-9/*", "456789"), v1, 4, 4},
	} {
		t.Run(name, func(t *testing.T) {
			s, _ := oneSite(t, c.handler)
			got := do(t, s, web.Request{URL: site, File: true, From: c.from, IfRange: c.have}).want(t, book[c.want:])
			equal(t, "from", got.From, c.want)
			equal(t, "length", got.Length, 10)
		})
	}
	t.Run("a part that stops early is not the end", func(t *testing.T) {
		s, _ := oneSite(t, part("Content-Length: 2\r\nContent-Range: bytes 4-5/10", "45"))
		do(t, s, web.Request{URL: site, From: 4, IfRange: v1}).wantError(t, web.Interrupted)
	})
}

const shortStall = 1500 * time.Millisecond

func impatient(t *testing.T, handler http.HandlerFunc) (*web.Session, *webtest.Server) {
	t.Parallel()
	w := newWorld(t)
	w.options.Stall = shortStall
	return w.session(web.Access{URL: site}), w.serve(siteIP+":80", handler)
}

func TestSilentServerIsGivenUp(t *testing.T) {
	testkit.Slow(t)
	s, server := impatient(t, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	for _, got := range getMany(t, 100, s) {
		got.wantError(t, web.Interrupted, "without a byte")
	}
	if count := len(server.Requests("/")); count > 12 {
		t.Errorf("waited for %d requests", count)
	}
}

func TestStalledBody(t *testing.T) {
	testkit.Slow(t)
	s, _ := impatient(t, func(w http.ResponseWriter, r *http.Request) {
		webtest.Send(w, []byte("start"))
		<-r.Context().Done()
	})
	got := get(t, s, site)
	got.wantError(t, web.Interrupted, "without a byte")
	equal(t, "cut", web.IsCut(got.err), false)
}

func TestEndlessTrickle(t *testing.T) {
	testkit.Slow(t)
	s, _ := impatient(t, func(w http.ResponseWriter, r *http.Request) {
		for r.Context().Err() == nil {
			webtest.Send(w, []byte(" "))
			time.Sleep(10 * time.Millisecond)
		}
	})
	get(t, s, site).wantError(t, web.Interrupted)
}

func TestSlowCallerIsNoStall(t *testing.T) {
	testkit.Slow(t)
	book := strings.Repeat("book", 100_000)
	s, _ := impatient(t, webtest.Text(book))
	response, err := s.Get(t.Context(), web.Request{URL: site})
	testkit.Must(t, err)
	defer response.Body.Close()
	time.Sleep(2 * shortStall)
	data, err := io.ReadAll(response.Body)
	result{text: string(data), err: err}.want(t, book)
}

func TestCancellingGivesTheContextsError(t *testing.T) {
	s, _ := oneSite(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Encoding", r.URL.RawQuery)
		webtest.Send(w, []byte(pack("gzip", "page")[:12]))
		<-r.Context().Done()
	})
	for _, encoding := range []string{"gzip", "identity"} {
		ctx, cancel := context.WithCancel(t.Context())
		response, err := s.Get(ctx, web.Request{URL: site + "?" + encoding})
		testkit.Must(t, err)
		cancel()
		_, readErr := io.ReadAll(response.Body)
		response.Body.Close()
		_, getErr := s.Get(ctx, web.Request{URL: site})
		equal(t, "cancelled", errors.Is(readErr, context.Canceled) && errors.Is(getErr, context.Canceled), true)
	}
}

func TestDataURLs(t *testing.T) {
	s, _ := oneSite(t, nil)
	equal(t, "type", get(t, s, "data:image/png;base64,aGk/\n Pg==").want(t, "hi?>").ContentType, "image/png")
	get(t, s, "DATA:;BASE64,aGk_Pg").want(t, "hi?>")
	get(t, s, "data:text/plain,a%20b+c").want(t, "a b+c")
	get(t, s, "data:;base64,!!").wantError(t, web.Refused)
	do(t, s, web.Request{URL: "data:,abc", Limit: 2}).wantError(t, web.TooLarge)
}
