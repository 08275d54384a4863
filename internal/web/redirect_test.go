package web_test

import (
	"fmt"
	"net/http"
	"strconv"
	"testing"

	"readersync/internal/web"
	"readersync/internal/web/webtest"
)

func TestTenRedirectsAndNoMore(t *testing.T) {
	s, server := oneSite(t, func(w http.ResponseWriter, r *http.Request) {
		if left, _ := strconv.Atoi(r.URL.Path[1:]); left > 0 {
			http.Redirect(w, r, fmt.Sprint(left-1), http.StatusMovedPermanently)
		}
	})
	equal(t, "moved to", get(t, s, site+"/10?key=k").want(t, "").MovedTo, site+"/0")
	get(t, s, site+"/11").wantError(t, web.Server, "limit of 10 redirects")
	equal(t, "requests with a Referer", server.CountWith("Referer"), 0)
}

func TestTemporaryRedirectIsNoMove(t *testing.T) {
	s, _ := oneSite(t, redirector)
	got := get(t, s, site+"?to=/100%25+sure?a+b").want(t, "ok")
	equal(t, "moved to", got.MovedTo, "")
	equal(t, "final URL", got.URL.String(), site+"/100%25%20sure?a%20b")
}

func TestRedirectLoop(t *testing.T) {
	s, server := oneSite(t, webtest.Status(http.StatusFound, "Location", "/again"))
	get(t, s, site).wantError(t, web.Server, "loop")
	equal(t, "requests", len(server.Requests("/")), 2)
}

func TestRedirectThatTestsForCookies(t *testing.T) {
	s, _ := oneSite(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Cookie") != "seen=1" {
			webtest.Status(http.StatusFound, "Location", "/", "Set-Cookie", "seen=1; Path=/")(w, r)
		}
	})
	get(t, s, site).want(t, "")
}

func TestOnlyWebAddressesAreFollowed(t *testing.T) {
	s, _ := oneSite(t, redirector)
	for _, link := range []string{"file:///library/note.txt", "FILE:note.txt", "ftp://books.test/a", "javascript:void(0)", "feed:file:///note.txt"} {
		get(t, s, link).wantError(t, web.Refused)
		get(t, s, site+"?to="+link).wantError(t, web.Refused)
	}
	get(t, s, site+"?to=data:,text").wantError(t, web.Refused)
	for _, relative := range []string{"/library/note.txt", "other.test/cover.jpg", ""} {
		get(t, s, relative).wantError(t, web.Refused)
	}
}

func TestSourceTypedWithoutAScheme(t *testing.T) {
	w := newWorld(t)
	w.serve(siteIP+":8080", redirector)
	s := w.session(web.Access{URL: "books.test:8080/opds"})
	get(t, s, "books.test:8080/opds").want(t, "ok")
	get(t, s, "opds://books.test:8080/new").want(t, "ok")
}

func TestHTTPLinksOfAnHTTPSSource(t *testing.T) {
	w, certificate := newWorld(t), webtest.Certificate(t, "books.test")
	w.serve(siteIP+":8443", webtest.Basic("ann", "pw", redirector), certificate)
	elsewhere := w.serve(siteIP+":8080", webtest.Text("another service"))
	s := w.session(web.Access{URL: "https://ann:pw@books.test:8443/opds", CA: webtest.PEM(certificate)})
	for _, link := range []string{site + "/book", site + ":8443/book", site + "/?to=" + site + "/book"} {
		equal(t, "final URL", get(t, s, link).want(t, "ok").URL.String(), "https://books.test:8443/book")
	}
	get(t, s, site+":8080/book").want(t, "another service")
	equal(t, "logins sent in the clear", elsewhere.CountWith("Authorization"), 0)
}

func TestRedirectDownToHTTPDropsTheLogin(t *testing.T) {
	w, certificate := newWorld(t), webtest.Certificate(t, "books.test")
	w.serve(siteIP+":443", webtest.Status(http.StatusFound, "Location", site+"/book"), certificate)
	plain := w.serve(siteIP+":80", webtest.Text("ok"))
	s := w.session(web.Access{URL: "https://books.test", Token: "t", CA: webtest.PEM(certificate)})
	get(t, s, "https://books.test/book").want(t, "ok")
	do(t, s, web.Request{URL: "https://books.test/book", Bearer: "b"}).want(t, "ok")
	do(t, s, web.Request{URL: otherSite, Bearer: "b"}).wantError(t, web.Refused, "plain HTTP")
	equal(t, "logins sent in the clear", plain.CountWith("Authorization"), 0)
}

func TestUpgradeToHTTPSKeepsTheLogin(t *testing.T) {
	for _, port := range []string{":443", ":8443"} {
		w, certificate := newWorld(t), webtest.Certificate(t, "books.test")
		plain := w.serve(siteIP+":80", webtest.Status(http.StatusMovedPermanently, "Location", "https://books.test"+port+"/opds"))
		w.serve(siteIP+port, webtest.Basic("ann", "pw", webtest.Text("ok")), certificate)
		access := web.Access{URL: site + "/opds", User: "ann", Password: "pw", Pin: webtest.Fingerprint(certificate)}
		s := w.session(access)
		get(t, s, site+"/opds").want(t, "ok")
		get(t, s, site+"/book").want(t, "ok")
		do(t, w.session(access), web.Request{URL: "https://books.test" + port + "/opds", Moved: true}).want(t, "ok")
		equal(t, "requests in the clear", len(plain.Requests("/")), 1)
	}
}

func TestLoginStaysAtItsOrigin(t *testing.T) {
	w := newWorld(t)
	w.Name("cdn.books.test", otherIP)
	own := w.serve(siteIP+":80", webtest.Basic("ann", "pw", redirector))
	foreign := w.serve(otherIP+":80", webtest.Basic("ann", "pw", redirector))
	w.Place(siteIP+":81", foreign.Server)
	s := w.session(web.Access{URL: site, User: "ann", Password: "pw", Token: "t", Header: "X-Key: k", Cookie: "c=1"})
	for _, target := range []string{otherSite, "http://cdn.books.test", site + ":81"} {
		get(t, s, target).wantError(t, web.Login, "sent only to "+site)
		get(t, s, site+"?to="+target).wantError(t, web.Login, "sent only to "+site)
	}
	for _, field := range []string{"Authorization", "X-Key", "Cookie"} {
		equal(t, field+" sent elsewhere", foreign.CountWith(field), 0)
		equal(t, field+" sent home", own.CountWith(field), len(own.Requests("/")))
	}
}

func TestBearerReplacesTheLoginAndStaysAtItsOrigin(t *testing.T) {
	w := newWorld(t)
	own, foreign := w.serve(siteIP+":80", redirector), w.serve(otherIP+":80", redirector)
	s := w.session(web.Access{URL: site, Header: "X-Key: k"})
	do(t, s, web.Request{URL: site + "?to=" + otherSite, Bearer: "b"}).want(t, "ok")
	equal(t, "token", own.Requests("/")[0].Header.Get("Authorization"), "Bearer b")
	equal(t, "strays", own.CountWith("X-Key")+foreign.CountWith("Authorization"), 0)
}
