package web_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"readersync/internal/web"
	"readersync/internal/web/webtest"
)

// greet never asks for a login, and names the user who sends one.
func greet(w http.ResponseWriter, r *http.Request) {
	user, _, _ := r.BasicAuth()
	fmt.Fprint(w, "hello ", user)
}

func countBasic(server *webtest.Server) (count int) {
	for _, r := range server.Requests("") {
		if strings.HasPrefix(r.Header.Get("Authorization"), "Basic") {
			count++
		}
	}
	return count
}

func annsDigest() *webtest.Digest {
	return &webtest.Digest{User: "ann", Password: "pw", Algorithm: "MD5"}
}

func TestForbiddenIsAnsweredWithTheLogin(t *testing.T) {
	w := newWorld(t)
	w.serve(siteIP+":80", func(rw http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "pw" {
			rw.WriteHeader(http.StatusForbidden)
		}
	})
	for _, got := range getMany(t, 10, w.session(ann("pw"))) {
		got.want(t, "")
	}
	get(t, w.session(ann("wrong")), site).wantError(t, web.Forbidden)
}

func TestForbiddenFromADigestServerGetsNoBasic(t *testing.T) {
	for name, c := range map[string]struct {
		handler http.HandlerFunc
		record  string
	}{
		"calibre's ban":    {webtest.Status(403, "Server", "calibre 7.1.0"), ""},
		"with a challenge": {webtest.Status(403, "WWW-Authenticate", `Digest realm="r", nonce="n"`), ""},
		"known before":     {webtest.Status(403), site},
		"a bare 401":       {webtest.Status(401), site},
	} {
		w := newWorld(t)
		server, s := w.serve(siteIP+":80", c.handler), w.session(ann("pw"))
		s.Recall(c.record)
		equal(t, name+" failed", get(t, s, site).err != nil, true)
		equal(t, name+" got Basic", countBasic(server), 0)
	}
}

func TestRecalledBasicGoesFirstAndOnlyToItsOrigin(t *testing.T) {
	w := newWorld(t)
	server := w.serve(siteIP+":80", webtest.Basic("ann", "pw", greet))
	first := w.session(ann("pw"))
	get(t, first, site).want(t, "hello ann")
	w.client.Close()

	second := w.session(ann("pw"))
	second.Recall(first.LoginRecord())
	get(t, second, site).want(t, "hello ann")
	equal(t, "requests", len(server.Requests("")), 3)
	equal(t, "record", second.LoginRecord(), first.LoginRecord())
	w.client.Close()

	overTLS := w.session(ann("pw"))
	overTLS.Recall("https://books.test basic")
	get(t, overTLS, site).want(t, "hello ann")
	equal(t, "sent unasked over HTTP", server.Requests("")[3].Header.Get("Authorization"), "")
}

func TestServerThatChangedToDigestIsFollowed(t *testing.T) {
	for _, status := range []int{http.StatusBadRequest, http.StatusUnauthorized} {
		w, guard := newWorld(t), annsDigest().Guard(webtest.Text("ok"))
		server := w.serve(siteIP+":80", func(rw http.ResponseWriter, r *http.Request) {
			if _, _, basic := r.BasicAuth(); basic && status == http.StatusBadRequest {
				rw.WriteHeader(status)
				return
			} else if basic {
				r.Header.Del("Authorization")
			}
			guard(rw, r)
		})
		s := w.session(ann("pw"))
		s.Recall(site + " basic")
		for _, got := range getMany(t, 8, s) {
			got.want(t, "ok")
		}
		equal(t, "requests with Basic", countBasic(server), 1)
		equal(t, "record", s.LoginRecord(), site)
	}
}

func TestCalibreIsAskedBeforeItGetsBasic(t *testing.T) {
	w, digest := newWorld(t), annsDigest().Guard(webtest.Text("ok"))
	var changed atomic.Bool
	server := w.serve(siteIP+":80", func(rw http.ResponseWriter, r *http.Request) {
		if _, _, basic := r.BasicAuth(); changed.Load() {
			digest(rw, r)
		} else if !basic {
			webtest.Status(http.StatusUnauthorized, "WWW-Authenticate", `Basic realm="calibre"`)(rw, r)
		}
	})
	first := w.session(ann("pw"))
	get(t, first, site).want(t, "")
	w.client.Close()
	changed.Store(true)
	second := w.session(ann("pw"))
	second.Recall(first.LoginRecord())
	get(t, second, site).want(t, "ok")
	equal(t, "requests with Basic", countBasic(server), 1)
}

func TestTwoServersBehindOneProxyKeepTheirSchemes(t *testing.T) {
	w, mux := newWorld(t), http.NewServeMux()
	mux.Handle("/web/", webtest.Basic("ann", "pw", webtest.Text("web")))
	mux.Handle("/calibre/", annsDigest().Guard(webtest.Text("calibre")))
	server := w.serve(siteIP+":80", mux.ServeHTTP)
	for _, name := range []string{"web", "calibre", "web"} {
		s := w.session(web.Access{URL: site + "/" + name + "/opds", User: "ann", Password: "pw"})
		get(t, s, site+"/"+name+"/get/1").want(t, name)
	}
	equal(t, "requests with Basic", countBasic(server), 2)
}

func TestOfferedLoginEndsAGuestsVisit(t *testing.T) {
	w := newWorld(t)
	server := w.serve(siteIP+":80", func(rw http.ResponseWriter, r *http.Request) {
		rw.Header().Set("Set-Cookie", "who=guest")
		greet(rw, r)
	})
	s := w.session(ann("pw"))
	first := get(t, s, site).want(t, "hello ")
	equal(t, "guest", first.Guest, true)
	equal(t, "record", s.LoginRecord(), "")
	s.OfferLogin(first.URL)
	equal(t, "guest", do(t, s, web.Request{URL: site, Unless: web.Validators{ETag: `"guest"`}}).want(t, "hello ann").Guest, false)
	header := server.Requests("")[1].Header
	equal(t, "what the guest left", header.Get("Cookie")+header.Get("If-None-Match"), "")
	equal(t, "record", s.LoginRecord(), site+" basic open")
}

func TestPublicHostThatRejectsAnOfferedLoginStillServes(t *testing.T) {
	w := newWorld(t)
	server := w.serve(siteIP+":80", func(rw http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "" {
			rw.WriteHeader(http.StatusNotFound)
		}
	})
	s := w.session(ann("pw"))
	s.OfferLogin(get(t, s, site).URL)
	for range 3 {
		equal(t, "guest", get(t, s, site).want(t, "").Guest, true)
	}
	equal(t, "requests with Basic", countBasic(server), 1)
}

func TestCookiesLastForAPassAndStayWithTheirSource(t *testing.T) {
	w := newWorld(t)
	echo := func(rw http.ResponseWriter, r *http.Request) {
		rw.Header()["Set-Cookie"] = r.URL.Query()["set"]
		fmt.Fprint(rw, r.Header.Get("Cookie"))
	}
	w.serve(siteIP+":80", echo)
	w.serve(siteIP+":81", echo)
	s := w.session(web.Access{URL: site, Cookie: "id=old; theme=dark"})
	get(t, s, site+"/?set=id=new&set=deep=1%3BPath=/shelf&set=gone=1")
	get(t, s, site+"/?set=gone=%3BMax-Age=0")
	get(t, s, site+"/shelfish").want(t, "theme=dark; id=new")
	get(t, s, site+"/shelf/1").want(t, "theme=dark; id=new; deep=1")
	get(t, s, site+":81/").want(t, "")
	get(t, w.session(web.Access{URL: site}), site).want(t, "")
	for i := range 100 {
		get(t, s, fmt.Sprintf("%s/?set=c%d=1", site, i))
	}
	equal(t, "cookies after a flood", strings.Count(get(t, s, site).text, "=1"), 32)
	w.client.Close()
	get(t, s, site).want(t, "id=old; theme=dark")
}

func TestShortExplanationIsPassedOn(t *testing.T) {
	for _, c := range []struct {
		status     int
		body, want string
	}{
		{403, "Your daily quota is used up.\n", `(403), saying "Your daily quota is used up"; check`},
		{400, `{"status": 400, "error": "Bad Request", "message": "Bibliothek gesperrt"}`, `saying "Bibliothek gesperrt"`},
		{400, `"OPDS is not enabled"`, `saying "OPDS is not enabled"`},
		{403, "<!doctype html><title>403</title><h1>Forbidden</h1><p>No downloads &amp; no sync</p>", `saying "No downloads & no sync"`},
		{500, "key first-second-third\x1b is revoked", `saying "key *** is revoked"`},
		{404, "404 page not found\n", "(404); check"},
		{400, strings.Repeat("at Stack.Frame()\n", 100), "(400); check"},
		{400, "\xff\xfe", "(400); check"},
		{401, "Account locked", `saying "Account locked"`},
		{401, `{"errors": [{"message": "Key expired"}]}`, `saying "Key expired"`},
		{400, "Kein Zugriff f\xfcr dich", `saying "Kein Zugriff für dich"`},
		{403, "<Error><Code>AccessDenied</Code><Message>Request has expired</Message></Error>", `saying "Request has expired"`},
		{403, "<html><body><h1>Downloads are off</h1></body></html>", `saying "Downloads are off"`},
		{403, "<html><body><center><h1>403 Forbidden</h1></center><hr><center>nginx</center></body></html>", "(403); check"},
		{503, "Rebuilding the index", `for 10 minutes, saying "Rebuilding the index"`},
	} {
		w := newWorld(t)
		w.serve(siteIP+":80", func(rw http.ResponseWriter, _ *http.Request) {
			if rw.Header().Set("Retry-After", "600"); strings.HasPrefix(c.body, "{") {
				rw.Header().Set("Content-Type", "application/json")
			}
			rw.WriteHeader(c.status)
			fmt.Fprint(rw, c.body)
		})
		err := get(t, w.session(web.Access{URL: site, Token: "first-second-third"}), site).err
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestTraceTellsEachRequestWithoutSecrets(t *testing.T) {
	w := newWorld(t)
	var lines []string
	w.options.Trace = func(trace web.Trace) { lines = append(lines, fmt.Sprint(trace.URL, " ", trace.Status)) }
	w.serve(siteIP+":80", webtest.Basic("ann", "pw", greet))
	const address = "http://ann:pw@books.test/feed/3f9a8b7c6d5e4f3a2b1c?token=abc"
	get(t, w.session(web.Access{URL: address}), address).want(t, "hello ann")
	equal(t, "trace", fmt.Sprint(lines), "[http://books.test/feed/***?token=*** 401 http://books.test/feed/***?token=*** 200]")
}

func TestRefererTellsAnotherOriginOnlyTheOrigin(t *testing.T) {
	s, _ := oneSite(t, func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.Referer()) })
	for page, want := range map[string]string{
		"http://ann:pw@books.test/story?id=1#top": site + "/story?id=1",
		otherSite + "/story?token=abc":            otherSite + "/",
		"https://other.test/story":                "",
	} {
		do(t, s, web.Request{URL: site, Referer: page}).want(t, want)
	}
}
