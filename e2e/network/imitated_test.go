package network_test

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"readersync/agent"
	"readersync/devices"
	"readersync/internal/testkit"
	"readersync/internal/web"
	"readersync/internal/web/webtest"
)

// These tests need a resolver, a dialer, a clock or a stall time of their own,
// so they run the engine in process. The addresses exist only in webtest.Network.
const (
	publicSite, publicIP = "http://books.test", "203.0.113.1"
	homeSite, homeIP     = "http://nas.test", "192.168.7.7"
)

type imitation struct {
	*webtest.Network
	options web.Options
	library testkit.Library
}

func imitate(t *testing.T, outlines string) *imitation {
	t.Parallel()
	m := &imitation{Network: &webtest.Network{}, library: testkit.Library{Dir: t.TempDir()}}
	m.options = m.Options()
	m.Name("books.test", publicIP)
	m.Name("nas.test", homeIP)
	m.library.Configure(t, outlines)
	return m
}

func (m *imitation) serve(t *testing.T, ip string, handler http.HandlerFunc) *webtest.Server {
	server := webtest.Serve(t, handler)
	m.Place(ip+":80", server.Server)
	return server
}

// sync runs a pass, checks how many files it added, and returns its problems, one a line.
func (m *imitation) sync(t *testing.T, added int) (agent.Report, string) {
	t.Helper()
	client := web.New(m.options)
	defer client.Close()
	report, err := agent.New(agent.Options{
		Library: m.library.Dir, Device: devices.Generic, Host: devices.SystemHost(t.TempDir()), HTTP: client, Now: m.options.Now,
	}).Sync(t.Context(), agent.SyncRequest{})
	if err != nil || report.Added != added {
		t.Fatalf("got %+v, %v; want %d added", report, err, added)
	}
	problems := report.Warnings
	for _, source := range report.Sources {
		problems = append(problems, source.Problems...)
	}
	return report, strings.Join(problems, "\n")
}

func (m *imitation) wantOnlyDialed(t *testing.T, address string) {
	t.Helper()
	for _, dialed := range m.Dialed() {
		if dialed != address {
			t.Errorf("%s was contacted", dialed)
		}
	}
}

func include(url string) string { return `<outline text="List" type="include" url="` + url + `"/>` }

func list(outlines string) http.HandlerFunc {
	return document("text/x-opml", []byte(testkit.OPML(outlines)))
}

// subscriptions is a catalog's root whose subscriptions are a feed and a list.
func subscriptions(s *routes, feedURL, listURL string) *routes {
	link := func(kind, href string) string {
		return fmt.Sprintf(`<entry><id>%s</id><title>Paper</title><link rel="subsection" type="%s" href="%[1]s"/></entry>`, href, kind)
	}
	return s.set("/root", catalog(`<link rel="http://opds-spec.org/subscriptions" type="application/atom+xml;profile=opds-catalog" href="/subscriptions"/>`)).
		set("/subscriptions", catalog(link("application/rss+xml", feedURL)+link("text/x-opml", listURL)))
}

func TestPublicDocumentsCannotReachPrivateAddresses(t *testing.T) {
	testkit.Slow(t)
	m := imitate(t, source("Books", publicSite+"/opds")+source("News", publicSite+"/feed", `fulltext="always"`)+source("Root", publicSite+"/root")+
		source("Moved", publicSite+"/away")+source("Page", publicSite+"/page")+include(publicSite+"/list"))
	s := shelf("One").set("/away", webtest.Status(http.StatusMovedPermanently, "Location", homeSite+"/opds")).
		set("/opds", catalog(`<link rel="next" href="`+homeSite+`/opds"/>`+entry("One", "/books/One", cover("http://10.0.0.7/cover"))+
			entry("Loopback", "http://127.0.0.1:8080/book", "")+entry("Redirected", "/away", "")+entry("Link-local", "http://[fe80::7]/book", ""))).
		set("/feed", feed(item("Story", homeSite+"/article", `<p>Text.</p><img src="http://10.0.0.7/picture.jpg">`))).
		set("/page", page(`<!DOCTYPE html><link rel="alternate" type="application/rss+xml" href="`+homeSite+`/feed">`)).
		set("/list", list(source("Listed", homeSite+"/opds")+include(homeSite+"/list")))
	m.serve(t, publicIP, subscriptions(s, homeSite+"/paper", homeSite+"/papers").serve)
	report, problems := m.sync(t, 2)
	m.wantOnlyDialed(t, publicIP+":80")
	testkit.Contains(t, problems, "Loopback", "Redirected", "Link-local")
	for _, source := range report.Sources {
		if source.Name != "News" && !strings.Contains(source.Name, "Root") {
			testkit.Contains(t, source.Name+": "+strings.Join(source.Problems, "\n"), "private address")
		}
	}
}

func TestHomeDocumentsDoNotVouchForPublicOnes(t *testing.T) {
	testkit.Slow(t)
	m := imitate(t, include(homeSite+"/list")+source("News", homeSite+"/feed", `fulltext="always"`)+
		source("Books", homeSite+"/opds")+source("Papers", homeSite+"/root"))
	const neighbour = "http://10.0.0.7"
	text := strings.Repeat("<p>A long sentence about the town, with a comma, fills this paragraph of the article to its end.</p>", 30)
	m.serve(t, homeIP, subscriptions(&routes{}, "/lost", publicSite+"/papers").
		set("/list", list(source("Root", publicSite+"/root")+include(publicSite+"/list"))).
		set("/feed", feed(item("Story", publicSite+"/article", "Text."))).
		set("/opds", catalog(`<link rel="next" href="`+publicSite+`/opds"/>`+entry("One", publicSite+"/books/One", ""))).serve)
	public := m.serve(t, publicIP, subscriptions(shelf("One", "Two"), neighbour+"/paper", neighbour+"/papers").
		set("/list", list(source("Listed", neighbour+"/opds")+include(neighbour+"/list"))).
		set("/papers", list(source("Paper", neighbour+"/listed"))).
		set("/article", page(`<!DOCTYPE html><article><img width="600" height="400" src="`+neighbour+`/picture.jpg">`+text+`</article>`)).
		set("/opds", catalog(entry("Two", "/books/Two", cover(neighbour+"/cover"))+entry("Three", neighbour+"/book", ""))).serve)
	private := m.serve(t, "10.0.0.7", http.NotFound)
	m.sync(t, 3)
	for _, path := range []string{"/subscriptions", "/list", "/papers", "/article", "/opds"} {
		wantCount(t, "requests for the public "+path, len(public.Requests(path)), 1)
	}
	for _, request := range private.Requests("/") {
		t.Errorf("a public document had %s fetched from a private address", request.URL)
	}
}

func TestNameCannotBeReboundDuringAPass(t *testing.T) {
	testkit.Slow(t)
	m := imitate(t, source("Books", publicSite+"/opds"))
	books := shelf("One", "Two")
	m.serve(t, publicIP, func(w http.ResponseWriter, r *http.Request) {
		m.Name("books.test", homeIP)
		w.Header().Set("Connection", "close")
		books.serve(w, r)
	})
	m.sync(t, 2)
	m.wantOnlyDialed(t, publicIP+":80")
}

func TestStallsAndTricklesEnd(t *testing.T) {
	testkit.Slow(t)
	m := imitate(t, source("Books", publicSite+"/opds")+source("Silent", publicSite+"/silent"))
	m.options.Stall = 2 * time.Second
	silent := func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }
	s := shelf("Stalled", "Trickling", "Steady").set("/silent", silent).
		set("/books/Stalled", func(w http.ResponseWriter, r *http.Request) {
			webtest.Send(w, book("Stalled")[:50_000])
			silent(w, r)
		}).
		set("/books/Trickling", func(w http.ResponseWriter, r *http.Request) {
			for r.Context().Err() == nil {
				webtest.Send(w, []byte{0})
				time.Sleep(20 * time.Millisecond)
			}
		})
	m.serve(t, publicIP, s.serve)
	_, problems := m.sync(t, 1)
	testkit.Contains(t, problems, "Silent", "Stalled", "Trickling", "without a byte")
	wantBooks(t, m.library, "Steady")

	s.set("/books/Stalled", file(book("Stalled"))).set("/books/Trickling", file(book("Trickling"))).set("/silent", feed(""))
	m.options.Stall = 0
	m.sync(t, 2)
	wantNoPartialFiles(t, m.library)
}

func TestWrongClockIsNamedAndVerificationStaysOn(t *testing.T) {
	testkit.Slow(t)
	m := imitate(t, source("Books", "https://books.test/opds", `caFile="readersync.pem"`))
	certificate := webtest.Certificate(t, "books.test")
	m.library.Write(t, "readersync.pem", webtest.PEM(certificate))
	server := webtest.Serve(t, shelf("One").serve, certificate)
	m.Place(publicIP+":443", server.Server)
	for _, year := range []int{1970, 2100} {
		m.options.Now = func() time.Time { return time.Date(year, 1, 2, 12, 0, 0, 0, time.UTC) }
		_, problems := m.sync(t, 0)
		testkit.Contains(t, problems, "Books", "clock", fmt.Sprint(year))
	}
	wantCount(t, "requests", len(server.Requests("/")), 0)
	m.options.Now = nil
	m.sync(t, 1)
}

func TestOfflinePassSaysSo(t *testing.T) {
	testkit.Slow(t)
	m := imitate(t, source("Books", publicSite+"/opds")+source("Home", homeSite+"/opds"))
	m.options.Dial = func(context.Context, string, string) (net.Conn, error) { return nil, syscall.ENETUNREACH }
	report, problems := m.sync(t, 0)
	testkit.Contains(t, problems, "Wi-Fi")
	if !report.Offline || len(m.Slept()) > 0 {
		t.Errorf("got %+v after the pauses %v", report, m.Slept())
	}
}

func TestSourceIsFoundAgainWhenItsNewAddressDies(t *testing.T) {
	testkit.Slow(t)
	m := imitate(t, source("Home", homeSite+"/opds"))
	home := (&routes{}).set("/", webtest.Status(http.StatusMovedPermanently, "Location", publicSite+"/opds"))
	m.serve(t, homeIP, home.serve)
	m.serve(t, publicIP, shelf("One").serve)
	m.sync(t, 1)
	m.Name("books.test")
	home.set("/", shelf("One", "Two").serve)
	m.sync(t, 1)
}
