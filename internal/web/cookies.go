package web

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"readersync/internal/identity"
)

const (
	maxCookies     = 32
	maxCookieBytes = 4 << 10
)

// jarKey keeps each source's cookies apart, and at the origin that set them,
// as one may stand for its login. net/http/cookiejar would share them between
// ports and subdomains, and has no limit.
type jarKey struct {
	session *Session
	origin  string
}

// jar holds cookies for the length of a pass.
type jar struct {
	mu      sync.Mutex
	cookies []*http.Cookie
}

func (p *pass) jar(s *Session, u *url.URL) *jar {
	return p.jars.get(jarKey{s, identity.Origin(u)}, func() *jar { return &jar{} })
}

func (j *jar) keep(u *url.URL, answer *http.Response, now time.Time) {
	if date, err := http.ParseTime(answer.Header.Get("Date")); err == nil {
		now = date // A reader's clock is often wrong.
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, c := range answer.Cookies() {
		if !strings.HasPrefix(c.Path, "/") {
			c.Path = cmp.Or(u.Path[:max(strings.LastIndexByte(u.Path, '/'), 0)], "/")
		}
		j.cookies = slices.DeleteFunc(j.cookies, func(old *http.Cookie) bool { return old.Name == c.Name && old.Path == c.Path })
		expired := c.MaxAge < 0 || c.MaxAge == 0 && !c.Expires.IsZero() && c.Expires.Before(now)
		if !expired && len(c.Raw) <= maxCookieBytes {
			j.cookies = append(j.cookies[max(0, len(j.cookies)+1-maxCookies):], c)
		}
	}
}

// addTo puts the cookies into a request, in the place of any that the owner gave by the same names.
func (j *jar) addTo(r *http.Request) {
	j.mu.Lock()
	defer j.mu.Unlock()
	given := slices.DeleteFunc(slices.Collect(fields(r.Header.Get("Cookie"), ';')), func(pair string) bool { return pair == "" })
	var kept []string
	for _, c := range j.cookies {
		if strings.HasPrefix(r.URL.Path+"/", strings.TrimSuffix(c.Path, "/")+"/") {
			given = slices.DeleteFunc(given, func(pair string) bool { return strings.HasPrefix(pair, c.Name+"=") })
			pair, _, _ := strings.Cut(c.Raw, ";")
			kept = append(kept, strings.TrimSpace(pair))
		}
	}
	if len(kept) > 0 {
		r.Header.Set("Cookie", strings.Join(append(given, kept...), "; "))
	}
}

func (j *jar) clear() {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.cookies = nil
}
