package web

import (
	"crypto/x509"
	"net/http"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/x509roots/fallback/bundle"

	"readersync/internal/testkit"
	"readersync/internal/web/secret"
)

func TestNormalize(t *testing.T) {
	for typed, want := range map[string]string{
		" Books.Example.org/OPDS#top\n":    "https://books.example.org/OPDS",
		"<HTTP://example.org:/a b?c d=é>":  "http://example.org/a%20b?c%20d=%C3%A9",
		"example.org/100%/a?b=100%":        "https://example.org/100%25/a?b=100%",
		"//example.org":                    "https://example.org",
		"example.org/?u=http://other.test": "https://example.org/?u=http://other.test",
		"192.168.1.5/opds":                 "http://192.168.1.5/opds",
		"nas:8080":                         "http://nas:8080",
		"nas.local:8443":                   "https://nas.local:8443",
		"[::1]:8080/opds":                  "http://[::1]:8080/opds",
		"ann:pw@example.org/opds":          "https://ann:pw@example.org/opds",
		"http://a@b.test:é ^%%41@nas/@c":   "http://a%40b.test:%C3%A9%20%5E%25A@nas/@c",
		"opds://example.org/opds":          "https://example.org/opds",
		"opds://127.0.0.1:81/opds":         "http://127.0.0.1:81/opds",
		"opds://http://example.org":        "http://example.org",
		"feed:https://a:b@nas/rss":         "https://a:b@nas/rss",
		"https://Bücher.example:444/":      "https://xn--bcher-kva.example:444/",
		"":                                 "",
		"/books/list.xml":                  "",
		"file:///list.xml":                 "",
		`C:\books`:                         "",
		"mailto:ann@example.org":           "",
		"http://example.org:99999":         "",
		"http://two words/":                "",
	} {
		u, err := Normalize(typed)
		if err == nil && u.String() != want || err != nil && want != "" {
			t.Errorf("%q: got %v, %v; want %q", typed, u, err, want)
		}
	}
}

func TestFileName(t *testing.T) {
	for disposition, want := range map[string]string{
		`attachment; filename="A; \"B\".epub"`:                           `A; "B".epub`,
		`attachment; filename*=UTF-8''%C3%A9.epub; filename="e.epub"`:    "é.epub",
		`attachment; filename*=iso-8859-1'fr'%E9.epub`:                   "é.epub",
		`attachment; FileName=two words.pdf`:                             "two words.pdf",
		`attachment; filename="An "inner" quote.cbz"`:                    `An "inner" quote.cbz`,
		`attachment; filename="=?UTF-8?Q?caf=C3=A9.epub?="`:              "café.epub",
		`filename="100% true.txt"`:                                       "100% true.txt",
		`attachment; filename="..\..\a/../b.epub"`:                       "b.epub",
		`attachment; filename*=UTF-8''..%2F%1B%5B2Jc.epub; filename=old`: "[2Jc.epub",
		`attachment; filename=".."`:                                      "",
		`inline`:                                                         "",
	} {
		if got := fileName(disposition); got != want {
			t.Errorf("%s: got %q, want %q", disposition, got, want)
		}
	}
}

func TestFreshUntil(t *testing.T) {
	const date, later = "Wed, 01 May 2024 00:00:00 GMT", "Wed, 01 May 2024 01:00:00 GMT"
	now := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		header http.Header
		want   time.Time
	}{
		{http.Header{"Cache-Control": {"public, Max-Age=600"}, "Age": {"60"}, "Date": {date}, "Expires": {later}}, now.Add(9 * time.Minute)},
		{http.Header{"Date": {date}, "Expires": {later}}, now.Add(time.Hour)},
		{http.Header{"Cache-Control": {"max-age=600", "no-cache"}}, time.Time{}},
		{http.Header{"Expires": {"0"}}, time.Time{}},
	} {
		if got := freshUntil(c.header, now); !got.Equal(c.want) {
			t.Errorf("%v: got %v, want %v", c.header, got, c.want)
		}
	}
}

func TestEveryEmbeddedRootIsFoundByItsName(t *testing.T) {
	for root := range bundle.Roots() {
		cert, err := x509.ParseCertificate(root.Certificate)
		testkit.Must(t, err)
		roots := embeddedRootsFor([]*x509.Certificate{{RawIssuer: cert.RawSubject}})
		options := x509.VerifyOptions{Roots: roots, CurrentTime: cert.NotBefore, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageAny}}
		if _, err := cert.Verify(options); err != nil {
			t.Errorf("%s: %v", cert.Subject, err)
		}
	}
}

func TestHideLearnsEverySentForm(t *testing.T) {
	var r secret.Redactor
	Access{
		URL: "https://ann:p%40ss-1@example.org", Token: "Token canary-1", Header: "X-Key: canary-2\nAuthorization: Bearer canary-3",
		Cookie: "lang=en; id=canary-4",
	}.Hide(&r)
	if got := r.Text("ann en p@ss-1 YW5uOnBAc3MtMQ== canary-1 canary-2 canary-3 canary-4"); got != "ann en"+strings.Repeat(" ***", 6) {
		t.Error(got)
	}
}

func FuzzServersText(f *testing.F) {
	for _, seed := range []string{"feed:https://a:b@é.test/%?x y#z", `Digest nonce="a\"", qop=auth, Basic`, `filename*=a''%2f..`, ";base64,aGk", "a b@c"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if u, err := Normalize(text); err == nil {
			again, err := Normalize(u.String())
			if err != nil || again.Scheme+hostPort(again) != u.Scheme+hostPort(u) || u.Scheme != "http" && u.Scheme != "https" {
				t.Errorf("%v reads back as %v, %v", u, again, err)
			}
			isHomeName(u.Hostname())
		}
		if name := fileName(text); strings.ContainsAny(name, "/\\\x1b") || name == ".." {
			t.Errorf("file name %q", name)
		}
		header := http.Header{"Www-Authenticate": {text}, "Link": {text}, "Cache-Control": {text}}
		if offer := readChallenge(&http.Response{Header: header, Body: http.NoBody}).digest; offer != nil && offer.Nonce == "" {
			t.Error("a Digest challenge with no nonce was accepted")
		}
		freshUntil(header, time.Time{})
		if response, err := readDataURL(text, 8); err == nil && response.Length > 8 {
			t.Error("a data URL passed its limit")
		}
	})
}

func BenchmarkEmbeddedRoots(b *testing.B) {
	var chain []*x509.Certificate
	for root := range bundle.Roots() {
		cert, err := x509.ParseCertificate(root.Certificate)
		testkit.Must(b, err)
		chain = []*x509.Certificate{cert}
	}
	b.ReportAllocs()
	for b.Loop() {
		embeddedRootsFor(chain)
	}
}
