package identity_test

import (
	"net/url"
	"testing"

	"readersync/internal/identity"
)

func TestWhichAddressesAreTheSame(t *testing.T) {
	for _, c := range []struct {
		a, b                  string
		origin, address, page bool
	}{
		{"http://h/a", "HTTP://H:80/a", true, true, true},
		{"https://h", "https://ann:pw@h:443/#top", true, true, true},
		{"http://h/a?x=1&y=2", "http://h/a?y=2&&x=1", true, true, true},
		{"http://[::1]/a", "http://[::1]:80/a", true, true, true},
		{"http://h/a", "http://h/a/", true, false, true},
		{"http://h/a?q=a+b", "http://h/a?q=a%20b&utm_source=rss", true, false, true},
		{"http://h/a", "https://www.h/a", false, false, true},
		{"http://h/a", "http://h:8080/a", false, false, false},
		{"http://h:443/a", "https://h/a", false, false, false},
		{"http://h/a", "http://h/A", true, false, false},
		{"http://h/get?token=A1", "http://h/get?token=B2", true, false, false},
		{"http://h/browse?key=ABC-1", "http://h/browse?key=ABC-2", true, false, false},
		{"http://h/api/opds/k1", "http://h/api/opds/k2", true, false, false},
		{"http://h/?p=log;h=1", "http://h/?p=log;h=2", true, false, false},
	} {
		a, _ := url.Parse(c.a)
		b, _ := url.Parse(c.b)
		origin, address, page := identity.SameOrigin(a, b), identity.Same(c.a, c.b), identity.Page(c.a) == identity.Page(c.b)
		if origin != c.origin || address != c.address || page != c.page {
			t.Errorf("%s and %s: same origin %v, address %v, page %v", c.a, c.b, origin, address, page)
		}
	}
}

// Libraries hold digests of these.
func TestStoredFormsStayAsTheyAre(t *testing.T) {
	const link = "https://ann:pw@WWW.Example.org:443/api/opds/K3y/a%20b/?z=1&utm_medium=x&token=T&Expires=9#part"
	for got, want := range map[string]string{
		identity.Address(link):     "https://www.example.org/api/opds/K3y/a%20b/?Expires=9&token=T&utm_medium=x&z=1",
		identity.Link(link):        "example.org/api/opds/K3y/a b?Expires=9&token=T&z=1#part",
		identity.Keyless(link):     "https://www.example.org/api/opds//a%20b/?Expires=9&token=&utm_medium=x&z=1",
		identity.KeylessLink(link): "example.org/api/opds//a b?Expires=9&token=&z=1#part",
		identity.Unsigned(link):    "/api/opds//a b/?token=&utm_medium=x&z=1",
		identity.Link("tag:a,1"):   "tag:a,1",
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
