package web_test

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"strings"
	"testing"
	"time"

	"readersync/internal/web"
	"readersync/internal/web/webtest"
)

const secureSite = "https://books.test"

func TestSelfSignedCertificateNamesItsPin(t *testing.T) {
	w, certificate := newWorld(t), webtest.Certificate(t, "any name")
	server := w.serve(siteIP+":443", redirector, certificate)
	pin := webtest.Fingerprint(certificate)
	get(t, w.session(web.Access{URL: secureSite, Token: "t"}), secureSite).wantError(t, web.Certificate, "self-signed", `pin="`+pin+`"`)
	equal(t, "requests", len(server.Requests("/")), 0)

	whole, key := sha256.Sum256(certificate.Leaf.Raw), sha256.Sum256(certificate.Leaf.RawSubjectPublicKeyInfo)
	colons := strings.ReplaceAll(fmt.Sprintf("% X", whole), " ", ":")
	for _, form := range []string{pin, "sha256:" + pin, "SHA256 Fingerprint=" + colons, "sha256//" + base64.StdEncoding.EncodeToString(key[:])} {
		get(t, w.session(web.Access{URL: secureSite, Pin: form}), secureSite).want(t, "ok")
	}
	// The pinned connections are still open.
	get(t, w.session(web.Access{URL: secureSite}), secureSite).wantError(t, web.Certificate)
	w.Place(otherIP+":443", server.Server)
	get(t, w.session(web.Access{URL: secureSite, Pin: pin}), "https://other.test").wantError(t, web.Certificate)
}

func TestPinRefusesAnyOtherCertificate(t *testing.T) {
	w, pinned := newWorld(t), webtest.Certificate(t, "books.test")
	other := webtest.Certificate(t, "books.test")
	other.Certificate = append(other.Certificate, pinned.Certificate...)
	w.serve(siteIP+":443", redirector, other)
	s := w.session(web.Access{URL: secureSite, Pin: webtest.Fingerprint(pinned), CA: webtest.PEM(other)})
	get(t, s, secureSite).wantError(t, web.Certificate, "not the pinned one", webtest.Fingerprint(other))
}

func TestOwnAuthority(t *testing.T) {
	w, authority := newWorld(t), webtest.Certificate(t, "Home authority")
	server := w.serve(siteIP+":443", redirector, webtest.Certificate(t, "books.test", authority))
	w.Place(otherIP+":443", server.Server)
	s := w.session(web.Access{URL: secureSite, CA: webtest.PEM(authority)})
	get(t, s, secureSite).want(t, "ok")
	get(t, s, "https://other.test").wantError(t, web.Certificate, "another name")
	get(t, s, "https://"+siteIP).wantError(t, web.Certificate, "another name")
	get(t, w.session(web.Access{URL: secureSite}), secureSite).wantError(t, web.Certificate, "known authority", "caFile")
}

func TestWrongClockIsNamed(t *testing.T) {
	authority := webtest.Certificate(t, "Home authority")
	certificate := webtest.Certificate(t, "books.test", authority)
	for _, year := range []int{1970, 2200} {
		w := newWorld(t)
		w.options.Now = func() time.Time { return time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC) }
		w.serve(siteIP+":443", redirector, certificate)
		get(t, w.session(web.Access{URL: secureSite, CA: webtest.PEM(authority)}), secureSite).
			wantError(t, web.Certificate, "clock", fmt.Sprint("1 January ", year))
		get(t, w.session(web.Access{URL: secureSite}), secureSite).wantError(t, web.Certificate, "known authority")
		get(t, w.session(web.Access{URL: secureSite, Pin: webtest.Fingerprint(certificate)}), secureSite).want(t, "ok")
	}
}

func TestHTTPSToAPlainServer(t *testing.T) {
	w := newWorld(t)
	w.serve(siteIP+":443", redirector)
	get(t, w.session(web.Access{URL: secureSite}), secureSite).wantError(t, web.Unreachable, "does not speak HTTPS")
}

func TestUnusableAccess(t *testing.T) {
	for phrase, access := range map[string]web.Access{
		"pin":        {URL: site, Pin: "abcd"},
		"caFile":     {URL: site, CA: []byte("text")},
		"header":     {URL: site, Header: "just a key"},
		"line break": {URL: site, Token: "a\r\nX-Other: b"},
		"valid URL":  {URL: "http://"},
	} {
		result{err: access.Check()}.wantError(t, web.Refused, phrase)
	}
}
