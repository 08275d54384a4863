package webtest

import (
	"crypto/tls"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
)

// Server is a loopback server that remembers its requests.
type Server struct {
	*httptest.Server

	mu       sync.Mutex
	requests []*http.Request
}

// Serve starts a server for the length of a test: HTTPS if given a certificate.
func Serve(t testing.TB, handler http.HandlerFunc, certificate ...tls.Certificate) *Server {
	t.Helper()
	s := &Server{}
	s.Server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		s.requests = append(s.requests, r.Clone(r.Context()))
		s.mu.Unlock()
		handler(w, r)
	}))
	s.Config.ErrorLog = log.New(io.Discard, "", 0)
	if len(certificate) > 0 {
		s.TLS = &tls.Config{Certificates: certificate}
		s.StartTLS()
	} else {
		s.Start()
	}
	t.Cleanup(func() {
		s.CloseClientConnections()
		s.Close()
	})
	return s
}

// Requests lists the requests so far whose path begins with prefix.
func (s *Server) Requests(prefix string) (found []*http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, r := range s.requests {
		if strings.HasPrefix(r.URL.Path, prefix) {
			found = append(found, r)
		}
	}
	return found
}

// CountWith counts the requests so far that had a header field.
func (s *Server) CountWith(field string) (count int) {
	for _, r := range s.Requests("") {
		if r.Header.Get(field) != "" {
			count++
		}
	}
	return count
}

// Text answers every request with content.
func Text(content string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.Write([]byte(content)) }
}

// Status answers every request with a status and header fields, given as names and values.
func Status(status int, fields ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for i := 0; i < len(fields); i += 2 {
			w.Header().Add(fields[i], fields[i+1])
		}
		w.WriteHeader(status)
	}
}

// Raw answers every request with exactly these bytes, and hangs up.
func Raw(answer string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
			_, _ = io.WriteString(conn, answer)
			_ = conn.Close()
		}
	}
}

// Send puts data on the wire at once.
func Send(w http.ResponseWriter, data []byte) {
	w.Write(data)
	_ = http.NewResponseController(w).Flush()
}

// Basic lets only one user and password through.
func Basic(user, password string, next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if u, p, sent := r.BasicAuth(); sent && u == user && p == password {
			next(w, r)
			return
		}
		Status(http.StatusUnauthorized, "WWW-Authenticate", `Basic realm="books"`)(w, r)
	}
}
