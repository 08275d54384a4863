package network_test

import (
	"bytes"
	"net/http"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/web/webtest"
)

func TestInterruptedDownload(t *testing.T) {
	testkit.Slow(t)
	const kept = 120_000
	original := file(book("Long"))
	for name, c := range map[string]struct {
		first, then http.HandlerFunc
		title       string
		resumes     bool
	}{
		"resumes by tag":       {original, original, "Long", true},
		"resumes by date":      {dated(book("Long")), dated(book("Long")), "Long", true},
		"the file has changed": {original, file(book("Changed")), "Changed", false},
		"no Range support":     {original, webtest.Text(string(book("Long"))), "Long", false},
		"If-Range is ignored": {original, func(w http.ResponseWriter, r *http.Request) {
			r.Header.Del("If-Range")
			file(book("Changed"))(w, r)
		}, "Changed", false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := shelf("Long").set("/books/Long", func(w http.ResponseWriter, r *http.Request) {
				if r.Header.Get("Range") != "" {
					w.WriteHeader(http.StatusNotImplemented)
					return
				}
				cutAfter(kept, c.first)(w, r)
			})
			server := webtest.Serve(t, s.serve)
			library := testkit.NewLibrary(t, source("Home", server.URL+"/opds"))
			if pass := library.Sync(t); pass.Failed != 1 {
				t.Fatal(pass.Result)
			}
			wantBooks(t, library)

			before := len(server.Requests("/books"))
			s.set("/books/Long", c.then)
			library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
			wantBooks(t, library, c.title)
			wantNoPartialFiles(t, library)
			asked := server.Requests("/books")[before:]
			if h := asked[0].Header; h.Get("Range") != "bytes=120000-" || h.Get("If-Range") == "" || c.resumes && len(asked) != 1 {
				t.Errorf("made %d requests, the first with %v", len(asked), h)
			}
		})
	}
}

func dated(content []byte) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "", time.Date(2024, 5, 1, 0, 0, 0, 0, time.UTC), bytes.NewReader(content))
	}
}

func TestBookArrivesOverALinkThatKeepsBreaking(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	server := webtest.Serve(t, shelf("Long").set("/books/Long", cutAfter(80_000, file(book("Long")))).serve)
	library := testkit.NewLibrary(t, source("Home", server.URL+"/opds"))
	for range 3 {
		library.Sync(t)
	}
	wantBooks(t, library, "Long")
	wantCount(t, "requests for the book", len(server.Requests("/books")), 3)
}
