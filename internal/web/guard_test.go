package web_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"readersync/internal/web"
	"readersync/internal/web/webtest"
)

const homeSite = "http://nas.test"

func TestPublicSourceCannotNamePrivateAddresses(t *testing.T) {
	w := newWorld(t)
	w.serve(siteIP+":80", redirector)
	s := w.session(web.Access{URL: site})
	for _, host := range []string{
		"nas.test", homeIP, "127.0.0.1:8080", "0.0.0.0", "10.1.2.3", "172.16.0.9", "169.254.7.7", "100.64.0.9", "224.0.0.9", "255.255.255.255",
		"[::1]", "[::]", "[fe80::9]", "[fd00::9]", "[::ffff:10.1.2.3]", "[64:ff9b::a01:203]", "[2002:a01:203::]", "[::10.1.2.3]",
	} {
		get(t, s, "http://"+host).wantError(t, web.Refused, "private address")
		get(t, s, site+"?to=http://"+host).wantError(t, web.Refused, "private address")
	}
	equal(t, "dialed", fmt.Sprint(w.Dialed()), "["+siteIP+":80]")
}

func TestPublicSourceCannotBorrowAHomeSourcesConnection(t *testing.T) {
	w := newWorld(t)
	home := w.serve(homeIP+":80", redirector)
	w.serve(siteIP+":80", redirector)
	get(t, w.session(web.Access{URL: homeSite}), homeSite).want(t, "ok")
	get(t, w.session(web.Access{URL: site}), homeSite).wantError(t, web.Refused)
	get(t, w.session(web.Access{URL: homeSite, NamedBy: site + "/list.opml"}), homeSite).wantError(t, web.Refused)
	get(t, w.session(web.Access{URL: homeSite, NamedBy: "http://unknown.test/list.opml"}), homeSite).wantError(t, web.Unreachable)
	equal(t, "requests at home", len(home.Requests("/")), 1)
}

func TestHomeSourceReachesHomeButNotThroughThePublic(t *testing.T) {
	w := newWorld(t)
	w.serve(homeIP+":80", redirector)
	w.serve(siteIP+":80", redirector)
	neighbour := w.serve("10.0.0.2:80", redirector)
	s := w.session(web.Access{URL: homeSite})
	get(t, s, site).want(t, "ok")
	get(t, s, "http://10.0.0.2").want(t, "ok")
	get(t, w.session(web.Access{URL: "http://10.0.0.2", NamedBy: homeSite}), "http://10.0.0.2").want(t, "ok")

	for _, private := range []string{"http://10.0.0.2", homeSite} {
		get(t, s, site+"?to="+private).wantError(t, web.Refused)
		do(t, s, web.Request{URL: private, NamedBy: site + "/article"}).wantError(t, web.Refused)
	}
	moved := homeSite + "/?to=" + site
	s = w.session(web.Access{URL: moved})
	get(t, s, moved).want(t, "ok")
	get(t, s, "http://10.0.0.2").wantError(t, web.Refused)
	get(t, w.session(web.Access{URL: "http://10.0.0.2", NamedBy: moved}), "http://10.0.0.2").wantError(t, web.Refused)
	s = w.session(web.Access{URL: homeSite + "/old"})
	do(t, s, web.Request{URL: site, Moved: true}).want(t, "ok")
	get(t, s, "http://10.0.0.2").wantError(t, web.Refused)
	equal(t, "requests next door", len(neighbour.Requests("/")), 2)
}

func TestRebinding(t *testing.T) {
	w := newWorld(t)
	w.serve(siteIP+":80", webtest.Raw("HTTP/1.0 200 OK\r\n\r\npublic"))
	w.serve(homeIP+":80", redirector)
	s := w.session(web.Access{URL: site})
	get(t, s, site).want(t, "public")
	w.Name("books.test", homeIP)
	get(t, s, site).want(t, "public")
}

func TestNameWithPublicAndPrivateAddresses(t *testing.T) {
	w := newWorld(t)
	w.Name("books.test", siteIP, homeIP)
	w.Name("other.test", homeIP, otherIP)
	public := w.serve(siteIP+":80", webtest.Text("public"))
	w.Place(otherIP+":80", public.Server)
	s := w.session(web.Access{URL: site})
	get(t, s, site).want(t, "public")

	home := w.serve(homeIP+":80", webtest.Text("private"))
	w.Place(homeIP+":81", home.Server)
	get(t, s, otherSite).want(t, "public")
	get(t, s, site+":81").wantError(t, web.Unreachable)
	public.Close()
	get(t, s, site).wantError(t, web.Unreachable)
	equal(t, "requests at home", len(home.Requests("/")), 0)
}

func TestHomeServerWithAGlobalIPv6Address(t *testing.T) {
	w := newWorld(t)
	w.Name("nas.test", "2001:db8::7", homeIP)
	w.Place(homeIP+":81", w.serve(homeIP+":80", redirector).Server)
	s := w.session(web.Access{URL: homeSite})
	get(t, s, homeSite).want(t, "ok")
	get(t, s, homeSite+":81").want(t, "ok")
}

// proxy answers plain requests itself, and tunnels to one server.
func proxy(tunnel *webtest.Server) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodConnect {
			fmt.Fprint(w, r.RequestURI, " ", r.Header.Get("Proxy-Authorization"))
			return
		}
		far, err := net.Dial("tcp", tunnel.Listener.Addr().String())
		if err != nil {
			return
		}
		defer func() { _ = far.Close() }()
		if near, _, err := http.NewResponseController(w).Hijack(); err == nil {
			defer func() { _ = near.Close() }()
			fmt.Fprint(near, "HTTP/1.1 200 OK\r\n\r\n")
			go func() { _, _ = io.Copy(far, near); _ = far.Close() }()
			_, _ = io.Copy(near, far)
		}
	}
}

func TestProxy(t *testing.T) {
	w, certificate := newWorld(t), webtest.Certificate(t, "far.test")
	w.options.Proxy = http.ProxyURL(&url.URL{Scheme: "http", User: url.UserPassword("a", "b"), Host: homeIP + ":3128"})
	w.serve(homeIP+":3128", proxy(webtest.Serve(t, redirector, certificate)))
	s := w.session(web.Access{URL: "http://unresolved.test", CA: webtest.PEM(certificate)})
	get(t, s, "http://unresolved.test/a").want(t, "http://unresolved.test/a Basic YTpi")
	get(t, s, "https://far.test").want(t, "ok")
	get(t, s, "https://wrong.test").wantError(t, web.Certificate, "another name")
	for _, host := range []string{"nas.test", homeIP, "localhost", "printer.local", "0x0a.1"} {
		get(t, s, "http://"+host).wantError(t, web.Refused)
	}
	equal(t, "dialed beside the proxy", strings.ReplaceAll(strings.Join(w.Dialed(), ""), homeIP+":3128", ""), "")
}

func TestProxyFailuresNameTheProxy(t *testing.T) {
	for address, kind := range map[string]web.Kind{"http://nas.test:1": web.Unreachable, "https://nas.test": web.Certificate} {
		w := newWorld(t)
		w.options.Proxy = func(*http.Request) (*url.URL, error) { return url.Parse(address) }
		w.serve(homeIP+":443", redirector, webtest.Certificate(t, "nas.test"))
		get(t, w.session(web.Access{URL: site}), site).wantError(t, kind, "nas.test")
	}
}
