package webtest

import (
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"sync"

	"github.com/icholy/digest"
)

// Digest is a server's side of Digest login, after RFC 7616.
type Digest struct {
	User, Password string
	// Algorithm is MD5, MD5-sess or SHA-256.
	Algorithm string
	// Uses, if set, is how many requests a nonce serves before it is stale.
	Uses int
	// InOrder refuses a count that is not above the last. A repeated one is always refused.
	InOrder bool

	mu       sync.Mutex
	nonce    int
	counts   map[int]bool
	last     int
	failures int
}

// Failures counts the requests with a wrong password.
func (d *Digest) Failures() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.failures
}

// Guard lets only the right login through. Like calibre, it answers Basic with 400.
func (d *Digest) Guard(next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if _, _, basic := r.BasicAuth(); basic {
			w.WriteHeader(http.StatusBadRequest)
		} else if challenge := d.check(r); challenge != "" {
			Status(http.StatusUnauthorized, "WWW-Authenticate", challenge)(w, r)
		} else {
			next(w, r)
		}
	}
}

func (d *Digest) check(r *http.Request) (challenge string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if r.Header.Get("Authorization") == "" || d.Uses > 0 && len(d.counts) >= d.Uses {
		d.nonce, d.counts, d.last = d.nonce+1, map[int]bool{}, 0
	}
	challenge = fmt.Sprintf(`Digest realm="books, and more", nonce="%d", algorithm=%s, qop="auth-int, auth"`, d.nonce, d.Algorithm)
	sent, err := digest.ParseCredentials(r.Header.Get("Authorization"))
	if err != nil {
		return challenge
	}
	login := d.hash(d.User, "books, and more", d.Password)
	if d.Algorithm == "MD5-sess" {
		login = d.hash(login, sent.Nonce, sent.Cnonce)
	}
	switch {
	case sent.Response != d.hash(login, sent.Nonce, fmt.Sprintf("%08x", sent.Nc), sent.Cnonce, "auth", d.hash(r.Method, r.RequestURI)):
		d.failures++
		return challenge
	case sent.Nonce != fmt.Sprint(d.nonce):
		return challenge + `, stale="true"`
	case d.counts[sent.Nc], d.InOrder && sent.Nc < d.last:
		return challenge
	}
	d.counts[sent.Nc], d.last = true, sent.Nc
	return ""
}

func (d *Digest) hash(parts ...string) string {
	text := []byte(strings.Join(parts, ":"))
	if d.Algorithm == "SHA-256" {
		return fmt.Sprintf("%x", sha256.Sum256(text))
	}
	return fmt.Sprintf("%x", md5.Sum(text))
}
