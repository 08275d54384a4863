// Package site is a loopback server of catalogs, feeds and files that a test
// changes between passes.
package site

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"
)

// Site serves what it is given, with ETags and ranges.
type Site struct {
	*httptest.Server

	mu       sync.Mutex
	handlers map[string]http.HandlerFunc
	requests []string
}

// New starts a site that ends with the test.
func New(t testing.TB) *Site {
	s := &Site{handlers: map[string]http.HandlerFunc{}}
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		handler := s.handlers[r.URL.Path]
		s.requests = append(s.requests, r.URL.Path)
		s.mu.Unlock()
		if handler == nil {
			handler = http.NotFound
		}
		handler(w, r)
	}))
	t.Cleanup(s.Close)
	return s
}

// Handle answers a path with a function; nil means 404.
func (s *Site) Handle(path string, handler http.HandlerFunc) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.handlers[path] = handler
}

// Put serves a file.
func (s *Site) Put(path string, data []byte) { s.Handle(path, File(data)) }

// File answers with data.
func File(data []byte) http.HandlerFunc {
	etag := fmt.Sprintf(`"%x"`, sha256.Sum256(data))
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", etag)
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(data))
	}
}

// Status answers with a status code alone.
func Status(code int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) }
}

// Count returns how many requests had a path with this prefix, since the last Count.
func (s *Site) Count(prefix string) (count int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	others := s.requests[:0]
	for _, path := range s.requests {
		if strings.HasPrefix(path, prefix) {
			count++
		} else {
			others = append(others, path)
		}
	}
	s.requests = others
	return count
}

// Outline returns the OPML line for one of the site's paths.
func (s *Site) Outline(name, path, attributes string) string {
	return fmt.Sprintf(`<outline text="%s" xmlUrl="%s%s" %s/>`, name, s.URL, path, attributes)
}
