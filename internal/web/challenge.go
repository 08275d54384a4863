package web

import (
	"crypto/md5"
	"crypto/rand"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/icholy/digest"
)

// challenge is what a refusal asks for.
type challenge struct {
	basic  bool
	digest *digest.Challenge
	// other is set when only ways that we lack were offered.
	other bool
	// calibre is set when it is calibre that asks.
	calibre bool
	// document is the Authentication for OPDS document in the body, and documentURL a link to one.
	document    *authDocument
	documentURL string
	// reason is the server's own explanation, if any.
	reason string
}

// readChallenge consumes a 401 or 403 answer. One header may offer several schemes.
func readChallenge(answer *http.Response) *challenge {
	c := &challenge{documentURL: authDocumentLink(answer.Header), calibre: IsCalibre(answer.Header)}
	if strings.Contains(answer.Header.Get("Content-Type"), "json") {
		data := readLoginJSON(answer)
		if c.document = parseAuthDocument(data); c.document == nil {
			c.reason = reasonIn(data, answer.StatusCode)
		}
	} else {
		c.reason = readReason(answer)
	}
	discard(answer)
	var offers []*digest.Challenge
	inDigest := false
	for field := range fields(strings.Join(answer.Header.Values("WWW-Authenticate"), ","), ',') {
		word, rest, _ := strings.Cut(field, " ")
		if word != "" && !strings.Contains(word, "=") && !strings.HasPrefix(strings.TrimSpace(rest), "=") {
			field, inDigest = rest, strings.EqualFold(word, "Digest")
			if inDigest {
				offers = append(offers, &digest.Challenge{})
			}
			c.basic = c.basic || strings.EqualFold(word, "Basic")
			c.other = true
		}
		if inDigest {
			setDigestParameter(offers[len(offers)-1], field)
		}
	}
	if i := slices.IndexFunc(offers, canDigest); i >= 0 {
		c.digest = offers[i]
	}
	c.other = c.other && !c.basic && c.digest == nil
	return c
}

// excludesBasic reports whether the server wants the password in another way.
func (c *challenge) excludesBasic() bool {
	return !c.basic && (c.digest != nil || c.document != nil || c.documentURL != "")
}

func setDigestParameter(offer *digest.Challenge, field string) {
	switch name, value := parameter(field); name {
	case "realm":
		offer.Realm = value
	case "nonce":
		offer.Nonce = value
	case "opaque":
		offer.Opaque = value
	case "algorithm":
		offer.Algorithm = value
	case "qop":
		offer.QOP = slices.Collect(fields(value, ','))
	case "stale":
		offer.Stale = strings.EqualFold(value, "true")
	case "userhash":
		offer.Userhash = strings.EqualFold(value, "true")
	}
}

// canDigest also keeps out an algorithm's name that could not be sent back.
func canDigest(offer *digest.Challenge) bool {
	plain, _ := withoutSession(offer)
	return offer.Nonce != "" && digest.CanDigest(plain)
}

// withoutSession turns MD5-sess, which package digest lacks, into MD5.
func withoutSession(offer *digest.Challenge) (plain *digest.Challenge, session bool) {
	if !strings.EqualFold(offer.Algorithm, "MD5-sess") {
		return offer, false
	}
	changed := *offer
	changed.Algorithm = "MD5"
	return &changed, true
}

// signDigest signs the count-th request under an offer that canDigest accepted.
func signDigest(r *http.Request, offer *digest.Challenge, c credentials, count int) {
	options := digest.Options{Method: r.Method, URI: r.URL.RequestURI(), Count: count, Username: c.user, Password: c.password, Cnonce: rand.Text()}
	plain, session := withoutSession(offer)
	if session {
		login := md5.Sum([]byte(c.user + ":" + offer.Realm + ":" + c.password))
		options.A1 = fmt.Sprintf("%x", md5.Sum(fmt.Appendf(nil, "%x:%s:%s", login, offer.Nonce, options.Cnonce)))
	}
	if signed, err := digest.Digest(plain, options); err == nil {
		signed.Algorithm = offer.Algorithm
		r.Header.Set("Authorization", signed.String())
	}
}
