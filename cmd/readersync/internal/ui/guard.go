package ui

import (
	"crypto/subtle"
	"net/http"
	"strings"

	"readersync/internal/limits"
)

const (
	cookieName = "readersync"
	maxRequest = limits.List + 1<<20
	policy     = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; connect-src 'self'; " +
		"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

// guard lets in only the browser that was given the token.
type guard struct {
	host string
	// token is in the first address, and is swapped for a cookie that holds session.
	token, session string
	// base is the random path of every page, and of the cookie. A browser sends a
	// host's cookies to all of its ports, but no other server there knows this path.
	base string
}

func (g guard) protect(pages http.Handler) http.Handler {
	pages = http.StripPrefix(strings.TrimSuffix(g.base, "/"), pages)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", policy)
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Cross-Origin-Opener-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		switch {
		case !g.isOwn(r.Host):
			http.Error(w, "This page answers only at the address that readersync printed.", http.StatusForbidden)
		case r.Method == http.MethodGet && r.URL.Path == "/" && same(r.URL.Query().Get("token"), g.token):
			http.SetCookie(w, &http.Cookie{Name: cookieName, Value: g.session, Path: g.base, HttpOnly: true, SameSite: http.SameSiteStrictMode})
			http.Redirect(w, r, g.base, http.StatusSeeOther)
		case !g.hasSession(r):
			http.Error(w, "This address is not complete, or is from an earlier start. Open the one in readersync's window.", http.StatusForbidden)
		case !g.fromOwnPage(r):
			http.Error(w, "This request did not come from readersync's own page, so it was refused.", http.StatusForbidden)
		default:
			r.Body = http.MaxBytesReader(w, r.Body, maxRequest)
			pages.ServeHTTP(w, r)
		}
	})
}

// isOwn allows for browsers leaving out the default port.
func (g guard) isOwn(host string) bool { return host == g.host || host+":80" == g.host }

func (g guard) hasSession(r *http.Request) bool {
	if !same(r.URL.Path[:min(len(r.URL.Path), len(g.base))], g.base) {
		return false
	}
	// Another port may have set a cookie of the same name.
	for _, cookie := range r.CookiesNamed(cookieName) {
		if same(cookie.Value, g.session) {
			return true
		}
	}
	return false
}

func (g guard) fromOwnPage(r *http.Request) bool {
	site := r.Header.Get("Sec-Fetch-Site")
	if site == "cross-site" || site == "same-site" {
		return false
	}
	switch origin := r.Header.Get("Origin"); origin {
	case "":
		return r.Method == http.MethodGet || r.Method == http.MethodHead
	case "null": // What a form sends under no-referrer.
		return site == "same-origin"
	default:
		host, isHTTP := strings.CutPrefix(origin, "http://")
		return isHTTP && g.isOwn(host)
	}
}

func same(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }
