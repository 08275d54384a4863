package web

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"readersync/internal/identity"
)

// loginRecord is what a pass has learnt of how a source's password works.
type loginRecord struct {
	// origin is where the password worked, or "" if it has not.
	origin string
	// basicFirst says that Basic may go there without a challenge.
	basicFirst bool
	// open says that the source's address answers a guest too.
	open bool
	// elsewhere says that the address sends the reader on to another origin.
	elsewhere bool
}

func (r loginRecord) String() string {
	if r.origin == "" {
		return ""
	}
	word := func(name string, set bool) string {
		if set {
			return " " + name
		}
		return ""
	}
	return r.origin + word("basic", r.basicFirst) + word("open", r.open) + word("elsewhere", r.elsewhere)
}

func parseLoginRecord(text string) loginRecord {
	words := strings.Split(text, " ")
	return loginRecord{words[0], slices.Contains(words, "basic"), slices.Contains(words, "open"), slices.Contains(words, "elsewhere")}
}

// loginHistory holds a session's record, and an earlier pass's.
type loginHistory struct {
	recalled loginRecord

	mu      sync.Mutex
	current loginRecord
}

func (h *loginHistory) note(change func(*loginRecord)) {
	h.mu.Lock()
	defer h.mu.Unlock()
	change(&h.current)
}

func (h *loginHistory) now() loginRecord {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.current
}

// noteSuccess tells a request's session how its own password has worked.
func (l *login) noteSuccess(x exchange) {
	if l.proven && l.method != (method{}) && l.credentials == x.session.credentials {
		x.session.history.note(func(r *loginRecord) {
			r.origin, r.basicFirst = identity.Origin(x.url), l.method.basic && l.policy.Load() != basicNever
		})
	}
}

// LoginRecord says how and where the source's password has worked in this
// pass, for Recall in the next. It is "" if it has not, and holds no secret.
func (s *Session) LoginRecord() string { return s.history.now().String() }

// Recall takes an earlier pass's LoginRecord, before the first request. Basic
// is then sent without waiting for a challenge, and only to the same origin.
func (s *Session) Recall(text string) {
	record := parseLoginRecord(text)
	u, err := parseLink(record.origin)
	if err != nil || !s.HasPassword() {
		return
	}
	s.history.recalled, s.history.current.open = record, record.open
	if l := s.loginAt(u); record.basicFirst {
		l.policy.CompareAndSwap(basicOnRefusal, basicAsBefore)
	} else {
		l.policy.Store(basicNever)
	}
}

// Recalled reports whether the source's password worked in an earlier pass.
func (s *Session) Recalled() bool { return s.history.recalled.origin != "" }

// HasPassword reports whether the source has a user or a password.
func (s *Session) HasPassword() bool { return s.credentials.hasPassword() }

// HasLogin reports whether the source has a password, a token, a header or a cookie.
func (s *Session) HasLogin() bool { return s.credentials != credentials{} }

// WelcomesGuests reports whether the source is known to answer without its password.
func (s *Session) WelcomesGuests() bool { return s.history.now().open }

// RefusedGuest reports whether the source's address has asked for the password in this pass.
func (s *Session) RefusedGuest() bool { return s.refusedGuest.Load() }

// OfferLogin sends the password, as Basic, with further requests to u's origin,
// unless the server is known to want it otherwise or has asked meanwhile. It is
// for a server that shows a guest less than a member, and so never asks.
func (s *Session) OfferLogin(u *url.URL) {
	s.history.note(func(r *loginRecord) { r.open = true })
	s.loginAt(u).policy.CompareAndSwap(basicOnRefusal, basicOnTrial)
	// A guest's session may outweigh the login.
	s.client.current().jar(s, u).clear()
}

func (s *Session) loginAt(u *url.URL) *login { return s.client.current().login(s, u, s.credentials) }

// isGuest reports whether an answer came without the password that the source has for its origin.
func (s *Session) isGuest(u *url.URL, answer *http.Response) bool {
	return s.HasPassword() && s.Owns(u) && answer.Request.Header.Get("Authorization") == "" && !IsCalibre(answer.Header)
}

// leftLoginBehind notes that the source's address has led to another origin. It
// reports whether that is a move, and not the server's usual way.
func (s *Session) leftLoginBehind(forGood bool) bool {
	s.history.note(func(r *loginRecord) { r.elsewhere = true })
	return s.HasLogin() && (forGood || s.Recalled()) && !s.history.recalled.elsewhere && s.history.now().origin == ""
}
