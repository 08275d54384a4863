package network_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/web/webtest"
)

// needs lets a request through only with this header field.
func needs(name, value string, next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get(name) != value {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		next(w, r)
	}
}

func opdsLogin(flow string, next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		switch _, password, _ := r.BasicAuth(); {
		case r.URL.Path == "/token" && r.PostFormValue("password") == "pw":
			fmt.Fprint(w, `{"access_token": "granted", "token_type": "Bearer"}`)
		case flow == "basic" && password == "pw", r.Header.Get("Authorization") == "Bearer granted":
			next(w, r)
		default:
			webtest.Status(http.StatusUnauthorized, "Content-Type", "application/opds-authentication+json")(w, r)
			fmt.Fprintf(w, `{"id": "x", "title": "Library", "authentication": [{"type": "http://opds-spec.org/auth/%s",
				"links": [{"rel": "authenticate", "href": "/token"}]}]}`, flow)
		}
	}
}

func TestEveryKindOfLogin(t *testing.T) {
	testkit.Slow(t)
	books := shelf("One", "Two").serve
	const password = `user="ann" password="pw"`
	for name, c := range map[string]struct {
		handler              http.HandlerFunc
		userinfo, attributes string
	}{
		"Basic":               {webtest.Basic("ann", "pw", books), "", password},
		"Digest":              {(&webtest.Digest{User: "ann", Password: "pw", Algorithm: "MD5", Uses: 2}).Guard(books), "", password},
		"empty password":      {webtest.Basic("ann@mail.test", "", books), "", `user="ann@mail.test" password=""`},
		"in the URL":          {webtest.Basic("ann", "p@w", books), "ann:p%40w@", ""},
		"token":               {needs("Authorization", "Bearer t-1", books), "", `token="t-1"`},
		"header":              {needs("X-API-Key", "k-1", books), "", `header="X-API-Key: k-1"`},
		"cookie":              {needs("Cookie", "id=c-1", books), "", `cookie="id=c-1"`},
		"OPDS Basic":          {opdsLogin("basic", books), "", password},
		"OPDS password grant": {opdsLogin("oauth/password", books), "", password},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			url := strings.Replace(webtest.Serve(t, c.handler).URL, "//", "//"+c.userinfo, 1)
			library := testkit.NewLibrary(t, source("Home", url+"/opds", c.attributes))
			library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
			library.Sync(t).Want(t, 0, testkit.Counts{})
			wantBooks(t, library, "One", "Two")
		})
	}
}

func TestWrongPasswordIsTriedOncePerPass(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := shelf("A", "B", "C", "D", "E", "F", "G", "H")
	locked := webtest.Basic("ann", "pw", s.serve)
	server := webtest.Serve(t, (&routes{}).set("/opds", s.serve).set("/", locked).serve)
	var outlines string
	for _, name := range []string{"opds", "second", "third"} {
		outlines += source(name, server.URL+"/"+name, `user="ann" password="wrong-1"`)
	}
	library := testkit.NewLibrary(t, outlines+goodSource(t))
	for pass := 1; pass <= 2; pass++ {
		testkit.Contains(t, library.Sync(t).Problems(), "opds", "second", "third", "password")
		wantCount(t, "tries", server.CountWith("Authorization"), pass)
	}
	wantBooks(t, library, "Steady")
}

func TestOneRefusedBookDoesNotBlockTheRest(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := shelf("Locked", "A", "B", "C", "D", "E").set("/books/Locked", webtest.Basic("owner", "pw", nil))
	url := webtest.Serve(t, webtest.Basic("ann", "pw", s.serve)).URL
	library := testkit.NewLibrary(t, source("Home", url+"/opds", `user="ann" password="pw"`))
	testkit.Contains(t, library.Sync(t).Want(t, 3, testkit.Counts{Added: 5, Failed: 1}).Problems(), "Locked", "account")
}

func TestLoginsNeverCrossOrigins(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	other := webtest.Serve(t, shelf("Linked", "Redirected", "Paged").
		set("/page2", catalog(entry("Paged", "/books/Paged", ""))).
		set("/cover", document("image/jpeg", testkit.JPEG(60, 80))).
		set("/", webtest.Basic("ann", "pw", nil)).serve)
	s := (&routes{}).set("/away", webtest.Status(http.StatusFound, "Location", other.URL+"/books/Redirected")).
		set("/feed", feed(item("Story", other.URL+"/article", `<p>Text.</p><img src="`+other.URL+`/picture">`))).
		set("/opds", catalog(`<link rel="next" href="`+other.URL+`/page2"/>`+
			entry("Linked", other.URL+"/books/Linked", cover(other.URL+"/cover"))+
			entry("Redirected", "/away", "")+entry("Asking", other.URL+"/asking", "")))
	url := webtest.Serve(t, webtest.Basic("ann", "pw", s.serve)).URL
	const login = `user="ann" password="pw" token="t-1" header="X-Key: k-1" cookie="id=c-1"`
	library := testkit.NewLibrary(t, source("Home", url+"/opds?key=k-2", login)+source("News", url+"/feed", login, `fulltext="always"`))
	library.Sync(t).Want(t, 3, testkit.Counts{Added: 4, Failed: 1})
	for _, path := range []string{"/cover", "/article", "/picture", "/asking"} {
		wantCount(t, "requests for "+path, len(other.Requests(path)), 1)
	}
	for _, field := range []string{"Authorization", "X-Key", "Cookie"} {
		wantCount(t, "requests with "+field, other.CountWith(field), 0)
	}
	for _, r := range other.Requests("") {
		if path, fromSource := strings.CutPrefix(r.Referer(), url); fromSource && path != "/" {
			t.Errorf("%s was told of %s", r.URL, r.Referer())
		}
	}
}

func TestBearerTokenDocument(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	const tokenType = "application/vnd.librarysimplified.bearer-token+json"
	distributor := webtest.Serve(t, needs("Authorization", "Bearer canary-bearer", file(book("Lent"))))
	s := (&routes{}).set("/token", document(tokenType,
		[]byte(`{"token_type": "Bearer", "access_token": "canary-bearer", "expires_in": 60, "location": "`+distributor.URL+`/file"}`))).
		set("/opds", catalog(`<entry><id>urn:lent</id><title>Lent</title><link rel="http://opds-spec.org/acquisition" href="/token" type="`+tokenType+`">`+
			`<indirectAcquisition xmlns="http://opds-spec.org/2010/catalog" type="application/epub+zip"/></link></entry>`))
	url := webtest.Serve(t, webtest.Basic("ann", "pw", s.serve)).URL
	library := testkit.NewLibrary(t, source("Library", url+"/opds", `user="ann" password="pw"`))
	pass := library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
	wantBooks(t, library, "Lent")
	wantCount(t, "requests to the distributor", len(distributor.Requests("/")), 1)
	wantNowhere(t, "canary", library, pass.Result)
}
