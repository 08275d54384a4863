package web

import (
	"net/http"
	"strings"
)

// policy says when Basic may go to a server that has not asked for it in this pass.
type policy = int32

const (
	basicOnRefusal policy = iota // After a 403.
	basicAsBefore                // At once, as it worked in an earlier pass.
	basicOnTrial                 // At once, as the server seems never to ask.
	basicNever
)

// IsCalibre spots calibre, which has no guests, and may want Digest even where
// it does not say so. Behind a proxy, only its challenge gives it away.
func IsCalibre(h http.Header) bool {
	return strings.HasPrefix(h.Get("Server"), "calibre ") || strings.Contains(h.Get("WWW-Authenticate"), `realm="calibre"`)
}

// owesBasic reports whether the password is to go unasked, and has not gone yet.
func (l *login) owesBasic() bool {
	policy := l.policy.Load()
	return l.method == method{} && (policy == basicAsBefore || policy == basicOnTrial)
}

// isChallenge also takes a 403 for one, as long as the password has not been sent.
func (l *login) isChallenge(answer *http.Response) bool {
	if answer.StatusCode != http.StatusForbidden || l.method != (method{}) || !l.hasPassword() {
		return answer.StatusCode == http.StatusUnauthorized
	}
	return answer.Header.Get("WWW-Authenticate") != "" || l.policy.Load() != basicNever && !IsCalibre(answer.Header)
}

// rejectsBasic reports whether an answer may be to the header itself: calibre
// says 400 when it wants Digest, and hosts of public files say 400 or 404.
func (l *login) rejectsBasic(status int) bool {
	return status == http.StatusBadRequest || status == http.StatusNotFound && l.policy.Load() == basicOnTrial
}
