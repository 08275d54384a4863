package web_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"readersync/internal/web"
	"readersync/internal/web/webtest"
)

func ann(password string) web.Access { return web.Access{URL: site, User: "ann", Password: password} }

func TestBasicWaitsForOneChallenge(t *testing.T) {
	for name, c := range map[string]struct {
		access         web.Access
		user, password string
	}{
		"attributes":     {ann("p:w é"), "ann", "p:w é"},
		"in the URL":     {web.Access{URL: "http://ann:p%40w@books.test"}, "ann", "p@w"},
		"split":          {web.Access{URL: "http://ann@books.test", Password: "pw"}, "ann", "pw"},
		"empty password": {web.Access{URL: site, User: "ann@mail.test"}, "ann@mail.test", ""},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			server := w.serve(siteIP+":80", webtest.Basic(c.user, c.password, webtest.Text("ok")))
			equal(t, "final URL", get(t, w.session(c.access), c.access.URL).want(t, "ok").URL.String(), site)
			for _, got := range getMany(t, 10, w.session(c.access)) {
				got.want(t, "ok")
			}
			equal(t, "requests", len(server.Requests("/")), 12)
			equal(t, "sent unasked", server.Requests("/")[0].Header.Get("Authorization"), "")
		})
	}
}

func TestLoginInALink(t *testing.T) {
	s, _ := oneSite(t, webtest.Basic("bob", "pw", webtest.Text("ok")))
	get(t, s, "http://bob:pw@books.test/book").want(t, "ok")
	get(t, s, site+"/book").wantError(t, web.Login)
}

func TestDigest(t *testing.T) {
	for name, guard := range map[string]*webtest.Digest{
		"MD5":              {Algorithm: "MD5"},
		"MD5-sess":         {Algorithm: "MD5-sess"},
		"SHA-256":          {Algorithm: "SHA-256"},
		"stale nonces":     {Algorithm: "MD5", Uses: 7},
		"one use a nonce":  {Algorithm: "MD5", Uses: 1},
		"counts in order":  {Algorithm: "MD5", InOrder: true},
		"strict and stale": {Algorithm: "MD5", InOrder: true, Uses: 9},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			guard.User, guard.Password = "ann", `p"w`
			server := w.serve(siteIP+":80", guard.Guard(webtest.Text("ok")))
			get(t, w.session(ann(`p"w`)), site).want(t, "ok")
			for _, got := range getMany(t, 60, w.session(ann(`p"w`)), w.session(ann(`p"w`))) {
				got.want(t, "ok")
			}
			equal(t, "failed logins", guard.Failures(), 0)
			if guard.Uses == 0 && !guard.InOrder {
				equal(t, "requests", len(server.Requests("/")), 62)
			}
		})
	}
}

func TestChallengeForms(t *testing.T) {
	for challenge, want := range map[string]string{
		``:      "Basic ",
		`basic`: "Basic ",
		`Negotiate, Bearer realm="a, Digest b", Basic realm="c"`:               "Basic ",
		`Basic realm="a", DIGEST Realm = "b", nonce=n`:                         "Digest ",
		`Digest nonce="n", algorithm=SHA-3, Digest nonce="m", algorithm="MD5"`: "Digest ",
		`Digest nonce="n", algorithm=SHA-3`:                                    "",
		`Negotiate`:                                                            "",
	} {
		w := newWorld(t)
		w.serve(siteIP+":80", func(rw http.ResponseWriter, r *http.Request) {
			if sent := r.Header.Get("Authorization"); sent != "" {
				fmt.Fprint(rw, sent[:strings.Index(sent, " ")+1])
				return
			}
			webtest.Status(http.StatusUnauthorized, "WWW-Authenticate", challenge)(rw, r)
		})
		if got := get(t, w.session(ann("pw")), site); want == "" {
			got.wantError(t, web.Login, "kind of login")
		} else {
			got.want(t, want)
		}
	}
}

func TestWrongLoginIsTriedOncePerPass(t *testing.T) {
	for name, c := range map[string]struct {
		handler       http.HandlerFunc
		access        web.Access
		field, phrase string
	}{
		"Basic":  {webtest.Basic("ann", "pw", nil), ann("wrong"), "Authorization", "password"},
		"Digest": {(&webtest.Digest{User: "ann", Password: "pw", Algorithm: "MD5"}).Guard(nil), ann("wrong"), "Authorization", "password"},
		"token":  {webtest.Status(401), web.Access{URL: site, Token: "wrong"}, "Authorization", "token"},
		"header": {webtest.Status(401), web.Access{URL: site, Header: "X-Key: wrong"}, "X-Key", "header"},
		"cookie": {webtest.Status(401), web.Access{URL: site, Cookie: "id=wrong"}, "Cookie", "cookie"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			server := w.serve(siteIP+":80", c.handler)
			second := c.access
			second.URL += "/second"
			for pass := 1; pass <= 2; pass++ {
				for _, got := range getMany(t, 30, w.session(c.access), w.session(second)) {
					got.wantError(t, web.Login, c.phrase)
				}
				equal(t, "tries", server.CountWith(c.field), pass)
				w.client.Close()
			}
		})
	}
}

func TestWrongPasswordDoesNotBlockAnotherLogin(t *testing.T) {
	w := newWorld(t)
	w.serve(siteIP+":80", webtest.Basic("ann", "pw", webtest.Text("ok")))
	get(t, w.session(ann("wrong")), site).wantError(t, web.Login)
	get(t, w.session(ann("pw")), site).want(t, "ok")
	get(t, w.session(web.Access{URL: site}), site).wantError(t, web.Login, "asks for a login")
}

func TestRefusedBooksDoNotBlockTheRest(t *testing.T) {
	w := newWorld(t)
	w.serve(siteIP+":80", webtest.Basic("ann", "pw", func(rw http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, "/book") {
			rw.WriteHeader(http.StatusUnauthorized)
		}
	}))
	s := w.session(ann("pw"))
	get(t, s, site).want(t, "")
	for _, got := range getMany(t, 10, s) {
		got.wantError(t, web.Login, "for this item")
	}
	get(t, s, site+"/allowed").want(t, "")
}

func TestPasswordChangedDuringAPass(t *testing.T) {
	w := newWorld(t)
	var changed atomic.Bool
	server := w.serve(siteIP+":80", func(rw http.ResponseWriter, r *http.Request) {
		webtest.Basic("ann", fmt.Sprint(changed.Load()), webtest.Text("ok"))(rw, r)
	})
	s := w.session(ann("false"))
	get(t, s, site).want(t, "ok")
	changed.Store(true)
	for range 30 {
		get(t, s, site+"/book").wantError(t, web.Login)
	}
	equal(t, "tries with the old password", server.CountWith("Authorization")-1, 4)
}

func TestOtherAnswersAreNoChallenge(t *testing.T) {
	w := newWorld(t)
	server := w.serve(siteIP+":80", func(rw http.ResponseWriter, r *http.Request) {
		var status int
		if _, err := fmt.Sscanf(r.URL.Path, "/%d", &status); err == nil {
			rw.WriteHeader(status)
			return
		}
		webtest.Basic("ann", "pw", webtest.Text("ok"))(rw, r)
	})
	s := w.session(ann("pw"))
	get(t, s, site+"/200").want(t, "")
	get(t, s, site+"/404").wantError(t, web.NotFound)
	equal(t, "logins sent", server.CountWith("Authorization"), 0)
	get(t, s, site+"/book").want(t, "ok")
}

func TestKeysAreSentUnasked(t *testing.T) {
	w := newWorld(t)
	w.serve(siteIP+":80", func(rw http.ResponseWriter, r *http.Request) {
		fmt.Fprint(rw, r.Header["Authorization"], r.Header["X-Api-Key"], r.Header["X-Other"], r.Header["Cookie"])
	})
	get(t, w.session(web.Access{URL: site, Token: "t", Header: "X-API-Key: a:b\n\n x-other:c", Cookie: "d=1; e=2"}), site).
		want(t, "[Bearer t] [a:b] [c] [d=1; e=2]")
	get(t, w.session(web.Access{URL: site, Token: "Token t"}), site).want(t, "[Token t] [] [] []")
}

// library is a server with Authentication for OPDS and the password grant.
type library struct {
	// linked sends the document by a Link header, not in the 401's body.
	linked       bool
	authenticate string

	mu     sync.Mutex
	token  int
	grants []string
}

func (l *library) expire() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.token++
}

func (l *library) serve(w http.ResponseWriter, r *http.Request) {
	l.mu.Lock()
	defer l.mu.Unlock()
	document := `{"id": "x", "title": "Town library", "authentication": [{"type": "http://opds-spec.org/auth/oauth/implicit"},
		{"type": "http://opds-spec.org/auth/oauth/password", "links": [
		{"rel": ["authenticate"], "href": "` + l.authenticate + `"}, {"rel": "refresh", "href": "/refresh"}]}]}`
	w.Header().Set("Content-Type", "application/opds-authentication+json")
	switch {
	case r.Method == http.MethodPost:
		l.grants = append(l.grants, r.URL.Path+" "+r.PostFormValue("grant_type"))
		if r.PostFormValue("username")+r.PostFormValue("password") != "annp&w" && r.PostFormValue("refresh_token") != "again" {
			w.WriteHeader(http.StatusBadRequest)
			return
		}
		fmt.Fprintf(w, `{"access_token": "t%d", "token_type": "Bearer", "refresh_token": "again"}`, l.token)
	case r.URL.Path == "/document":
		fmt.Fprint(w, document)
	case r.Header.Get("Authorization") == fmt.Sprint("Bearer t", l.token):
		fmt.Fprint(w, "ok")
	case l.linked:
		webtest.Status(http.StatusUnauthorized, "Link", `</a>; rel=start, </document>; rel="http://opds-spec.org/auth/document"`)(w, r)
	default:
		w.WriteHeader(http.StatusUnauthorized)
		fmt.Fprint(w, document)
	}
}

func TestPasswordGrantAndRefresh(t *testing.T) {
	for _, linked := range []bool{false, true} {
		w, l := newWorld(t), &library{linked: linked, authenticate: "token"}
		w.serve(siteIP+":80", l.serve)
		get(t, w.session(ann("p&w")), site).want(t, "ok")
		l.expire()
		for _, got := range getMany(t, 20, w.session(ann("p&w"))) {
			got.want(t, "ok")
		}
		for _, got := range getMany(t, 20, w.session(ann("wrong"))) {
			got.wantError(t, web.Login, "check the user and password")
		}
		l.expire()
		equal(t, "grants", fmt.Sprint(l.grants[:2], len(l.grants)), "[/token password /refresh refresh_token] 3")
	}
}

func TestPasswordGrantStaysAtItsOrigin(t *testing.T) {
	w := newWorld(t)
	w.serve(siteIP+":80", (&library{authenticate: otherSite + "/token"}).serve)
	foreign := w.serve(otherIP+":80", redirector)
	get(t, w.session(ann("p&w")), site).wantError(t, web.Login, "only to its own server")
	equal(t, "requests elsewhere", len(foreign.Requests("/")), 0)
}

func TestBasicFlowOfAnAuthenticationDocument(t *testing.T) {
	w := newWorld(t)
	w.serve(siteIP+":80", func(rw http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "pw" {
			webtest.Status(401, "Content-Type", "application/vnd.opds.authentication.v1.0+json", "WWW-Authenticate", "Bearer")(rw, r)
			fmt.Fprint(rw, `{"authentication": [{"type": "urn:saml"}, {"type": "http://opds-spec.org/auth/basic"}]}`)
		}
	})
	get(t, w.session(ann("pw")), site).want(t, "")
}
