package web

import (
	"net/http"
	"net/url"
	"strings"

	"readersync/internal/identity"
)

// The ways of sending a password, as a login record names them.
const (
	basicScheme  = "basic"
	digestScheme = "digest"
	grantScheme  = "oauth"
)

func (m method) scheme() string {
	switch {
	case m.basic:
		return basicScheme
	case m.digest != nil:
		return digestScheme
	case m.grant != nil:
		return grantScheme
	}
	return ""
}

// policy says when Basic may go to a server that has not asked for it in this pass.
type policy = int32

const (
	basicOnRefusal policy = iota // After a 403.
	basicAsBefore                // At once, as it worked in an earlier pass.
	basicOnTrial                 // At once, as the server seems never to ask.
	basicNever
)

// IsCalibre spots calibre, which has no guests, and may want Digest even where it does not say so.
func IsCalibre(h http.Header) bool { return strings.HasPrefix(h.Get("Server"), "calibre ") }

func (l *login) sendsBasicFirst() bool {
	policy := l.policy.Load()
	return policy == basicAsBefore || policy == basicOnTrial
}

// isChallenge also takes a 403 for one, as long as the password has not been sent.
func (l *login) isChallenge(answer *http.Response) bool {
	if answer.StatusCode != http.StatusForbidden || l.method != (method{}) || !l.hasPassword() {
		return answer.StatusCode == http.StatusUnauthorized
	}
	return answer.Header.Get("WWW-Authenticate") != "" || l.policy.Load() != basicNever && !IsCalibre(answer.Header)
}

// noteFor tells a request's session how its own password has worked.
func (l *login) noteFor(x exchange) {
	if scheme := l.scheme(); l.proven && scheme != "" && l.credentials == x.session.credentials {
		x.session.record.Store(new(scheme + " " + identity.Origin(x.url)))
	}
}

// rejectsBasic reports whether an answer may be to the header itself: calibre
// says 400 when it wants Digest, and hosts of public files say 400 or 404.
func (l *login) rejectsBasic(status int) bool {
	return status == http.StatusBadRequest || status == http.StatusNotFound && l.policy.Load() == basicOnTrial
}

// LoginRecord says how and where the source's password has worked in this
// pass, for Recall in the next. It is "" if it has not, and holds no secret.
func (s *Session) LoginRecord() string {
	record := s.record.Load()
	switch {
	case record == nil:
		return ""
	case s.servedElsewhere.Load():
		return *record + elsewhere
	}
	return *record
}

// elsewhere ends the record of a source that checks the login, and then sends the reader on to another origin.
const elsewhere = " elsewhere"

// leftLoginBehind notes that the source's address has led to another origin. It
// reports whether that is a move, and not the server's usual way.
func (s *Session) leftLoginBehind(forGood bool) bool {
	s.servedElsewhere.Store(true)
	return s.HasPassword() && (forGood || s.Recalled()) && !strings.HasSuffix(s.recalled, elsewhere) && s.record.Load() == nil
}

// HasPassword reports whether the source has a user or a password.
func (s *Session) HasPassword() bool { return s.credentials.hasPassword() }

// Recall takes an earlier pass's LoginRecord, before the first request. Basic
// is then sent without waiting for a challenge, and only to the same origin.
func (s *Session) Recall(record string) {
	scheme, where, _ := strings.Cut(strings.TrimSuffix(record, elsewhere), " ")
	u, err := parseLink(where)
	if err != nil || !s.HasPassword() {
		return
	}
	s.recalled = record
	if l := s.loginAt(u); scheme == basicScheme {
		l.policy.CompareAndSwap(basicOnRefusal, basicAsBefore)
	} else {
		l.policy.Store(basicNever)
	}
}

// Recalled reports whether the source's password worked in an earlier pass.
func (s *Session) Recalled() bool { return s.recalled != "" }

// OfferLogin sends the password, as Basic, with further requests to u's origin,
// unless the server is known to want it otherwise or has asked meanwhile. It is
// for a server that shows a guest less than a member, and so never asks.
func (s *Session) OfferLogin(u *url.URL) {
	s.loginAt(u).policy.CompareAndSwap(basicOnRefusal, basicOnTrial)
	// A guest's session may outweigh the login.
	s.client.current().jar(s, u).clear()
}

func (s *Session) loginAt(u *url.URL) *login { return s.client.current().login(u, s.credentials) }

// isGuest reports whether an answer came without the password that the source has for its origin.
func (s *Session) isGuest(u *url.URL, answer *http.Response) bool {
	return s.HasPassword() && !s.credentials.hasKey() && s.Owns(u) &&
		answer.Request.Header.Get("Authorization") == "" && !IsCalibre(answer.Header)
}
