package main

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"readersync/internal/testkit/emulator"
)

// server makes each answer as it is asked for, and counts what it sends.
type server struct {
	*httptest.Server
	requests, bodyBytes atomic.Int64
}

// maker returns the resource at /kind/number.
type maker func(number int) []byte

func serve(latency time.Duration, makers map[string]maker) *server {
	s := &server{}
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answerAt := time.Now().Add(latency)
		s.requests.Add(1)
		kind, rest, _ := strings.Cut(r.URL.Path[1:], "/")
		number, _ := strconv.Atoi(strings.TrimSuffix(rest, ".jpg"))
		if makers[kind] == nil {
			http.NotFound(w, r)
			return
		}
		data := makers[kind](number)
		if strings.HasPrefix(r.Host, emulator.Host) && kind == "feed" {
			data = []byte(emulator.Reachable(string(data)))
		}
		etag := fmt.Sprintf(`"%x"`, crc32.ChecksumIEEE(data))
		if r.Header.Get("If-None-Match") != etag {
			s.bodyBytes.Add(int64(len(data)))
		}
		w.Header().Set("ETag", etag)
		time.Sleep(time.Until(answerAt))
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(data))
	}))
	return s
}

// traffic returns the counts since it was last called.
func (s *server) traffic() (requests, bodyBytes float64) {
	return float64(s.requests.Swap(0)), float64(s.bodyBytes.Swap(0))
}

func (s *server) outline(name, path, attributes string) string {
	return fmt.Sprintf(`<outline text="%s" xmlUrl="%s%s" %s/>`, name, s.URL, path, attributes)
}

func always(data []byte) maker { return func(int) []byte { return data } }
