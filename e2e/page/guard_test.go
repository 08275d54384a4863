package page

import (
	"bytes"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func TestOnlyItsOwnPageMayChangeAnything(t *testing.T) {
	testkit.Slow(t)
	library := testkit.NewLibrary(t, site.New(t).Outline("Home", "/shelf", ""))
	o, neighbour := open(t, library), site.New(t).URL
	before := library.Read(t, "readersync.opml")
	remove := func(change func(*http.Request)) *screen {
		request := o.request(http.MethodPost, "remove?source=Home", nil)
		change(request)
		return o.do(request)
	}
	for name, change := range map[string]func(*http.Request){
		"another host":              func(r *http.Request) { r.Host = "reader.example:" + r.URL.Port() },
		"another port's origin":     func(r *http.Request) { r.Header.Set("Origin", neighbour) },
		"no origin":                 func(r *http.Request) { r.Header.Del("Origin") },
		"a hidden origin":           func(r *http.Request) { r.Header.Set("Origin", "null") },
		"the browser says it's not": func(r *http.Request) { r.Header.Set("Sec-Fetch-Site", "same-site") },
		"a GET":                     func(r *http.Request) { r.Method = http.MethodGet },
		"outside the secret path":   func(r *http.Request) { r.URL.Path = "/remove" },
	} {
		// The jar goes by Host, and the cookie must not be what is missing.
		got := remove(func(r *http.Request) { r.AddCookie(o.client.Jar.Cookies(o.base)[0]); change(r) })
		if got.status != http.StatusForbidden && got.status != http.StatusMethodNotAllowed || !bytes.Equal(library.Read(t, "readersync.opml"), before) {
			t.Errorf("%s: got status %d, or the file changed", name, got.status)
		}
	}
	remove(func(r *http.Request) {
		r.Header.Set("Origin", "null")
		r.Header.Set("Sec-Fetch-Site", "same-origin")
	}).says("Removed “Home”")
}

func TestTheTokenIsSwappedForACookieThatOtherPortsNeverGet(t *testing.T) {
	testkit.Slow(t)
	o := open(t, emptyLibrary(t))
	if o.base.Hostname() != "127.0.0.1" || o.base.RawQuery != "" || o.address == open(t, emptyLibrary(t)).address {
		t.Fatalf("%s led to %s", o.address, o.base)
	}
	neighbour, err := url.Parse(site.New(t).URL + "/")
	testkit.Must(t, err)
	if cookies := o.client.Jar.Cookies(neighbour); len(cookies) > 0 {
		t.Errorf("another port would get %v", cookies)
	}
	header := o.get("./").header
	testkit.Contains(t, header.Get("Content-Security-Policy"), "default-src 'none'", "script-src 'self';", "frame-ancestors 'none'", "form-action 'self'")
	testkit.Equal(t, []string{header.Get("Referrer-Policy"), header.Get("Cache-Control")}, "no-referrer", "no-store")

	o.client.Jar, o.client.CheckRedirect = nil, func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	testkit.Contains(t, o.get(o.address).header.Get("Set-Cookie"), "HttpOnly", "SameSite=Strict", "Path="+o.base.Path)
	for _, address := range []string{"/", "/?token=", "/?token=WRONG", "./", "shelf", "assets/page.css"} {
		request := o.request(http.MethodGet, address, nil)
		request.AddCookie(&http.Cookie{Name: "readersync", Value: "WRONG"})
		if got := o.do(request); got.status != http.StatusForbidden || got.header.Get("Set-Cookie") != "" {
			t.Errorf("%s: got status %d and %v", address, got.status, got.header)
		}
	}
}

func TestPortAndQuit(t *testing.T) {
	testkit.Slow(t)
	library := emptyLibrary(t)
	o := open(t, library)
	testkit.Contains(t, library.Run(t, "ui", "--no-browser", "--port", o.base.Port()).String(), "exit code 1", "port "+o.base.Port(), "--port")
	testkit.Contains(t, library.Run(t, "ui", "--no-browser", "--port", "70000").String(), "exit code 2", "65535")
	o.get("./").press("Quit").says("readersync has closed")
	testkit.Must(t, o.process.Wait())

	free, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	_, port, _ := net.SplitHostPort(free.Addr().String())
	testkit.Must(t, free.Close())
	testkit.Equal(t, []string{open(t, library, "--port", port).base.Port()}, port)
	if entries, _ := os.ReadDir(library.Dir); len(entries) > 0 {
		t.Errorf("looking wrote %v", entries)
	}
}

func TestTheBrowserGetsTheAddressAsOneArgument(t *testing.T) {
	testkit.Slow(t)
	if runtime.GOOS != "linux" {
		t.Skip("only on Linux is the browser found through PATH")
	}
	programs := t.TempDir()
	opener := filepath.Join(programs, "xdg-open")
	testkit.Must(t, os.WriteFile(opener, []byte("#!/bin/sh\necho \"$# $1\" > \"$0.said\"\n"), 0o755))
	process := testkit.Build(t).Command(t, "ui", "--library", t.TempDir())
	process.Env = append(process.Env, "PATH="+programs)
	o := start(t, process)
	testkit.Eventually(t, "the browser", func() bool {
		said, _ := os.ReadFile(opener + ".said")
		return strings.TrimSpace(string(said)) == "1 "+o.address
	})
}

func TestAReadersBuildHasNoPage(t *testing.T) {
	testkit.Slow(t)
	reader := testkit.BuildARM(t)
	testkit.Contains(t, reader.Run(t, "ui").String(), "exit code 2", "needs a PC")
	for path, want := range map[string]bool{reader.Path: false, testkit.Build(t).Path: true} {
		program, err := os.ReadFile(path)
		testkit.Must(t, err)
		for _, trace := range []string{"html/template:", "Plug in your reader"} {
			if bytes.Contains(program, []byte(trace)) != want {
				t.Errorf("%s holds %q: want %t", filepath.Base(path), trace, want)
			}
		}
	}
}
