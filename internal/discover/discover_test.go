package discover_test

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"readersync/internal/discover"
	"readersync/internal/plain/advice"
	"readersync/internal/testkit"
	"readersync/internal/web"
	"readersync/internal/web/webtest"
	"readersync/opds"
)

const (
	catalog = `<feed xmlns="http://www.w3.org/2005/Atom"><link rel="start" href="." type="application/atom+xml;profile=opds-catalog"/></feed>`
	feed    = `<rss version="2.0"><channel><title>News</title></channel></rss>`
)

func page(title, rest string) string {
	return "<!doctype html><html><title>" + title + "</title>" + rest
}

// site maps a path to a body, to a status, or to "> " and where it redirects. "*" answers all other paths.
type site map[string]string

func (s site) serve(w http.ResponseWriter, r *http.Request) {
	body := cmp.Or(s[r.URL.RequestURI()], s[r.URL.Path], s["*"], "404")
	var status int
	if to, moved := strings.CutPrefix(body, "> "); moved {
		http.Redirect(w, r, to, http.StatusFound)
	} else if _, err := fmt.Sscan(body, &status); err == nil {
		w.WriteHeader(status)
	} else {
		fmt.Fprint(w, body)
	}
}

// search returns the paths that a page of the site leads to. Any other host fails the test if it is asked for more than that page.
func search(t *testing.T, s site, typed string, how discover.Search) (string, error) {
	t.Helper()
	network := &webtest.Network{}
	server, other := webtest.Serve(t, s.serve), webtest.Serve(t, site{"/portal": page("Wi-Fi", ""), "*": feed}.serve)
	network.Name("books.test", "203.0.113.1")
	network.Place("203.0.113.1:80", server.Server)
	network.Name("other.test", "203.0.113.2")
	network.Place("203.0.113.2:80", other.Server)
	client := web.New(network.Options())
	defer client.Close()
	session, err := discover.NewSession(client, web.Access{URL: "http://books.test" + typed}, opds.Selection{})
	testkit.Must(t, err)
	doc, err := discover.Open(t.Context(), session, discover.Request(session.Source().String()), false)
	testkit.Must(t, err)
	found, err := session.Sources(t.Context(), discover.ReadPage(doc), how)
	if here, elsewhere := len(server.Requests("")), len(other.Requests(""))-len(other.Requests("/portal")); here > 26 || elsewhere > strings.Count(s["/"], "ours at") {
		t.Errorf("%d requests went to the site, and %d elsewhere", here, elsewhere)
	}
	var paths []string
	for _, f := range found {
		paths = append(paths, strings.TrimPrefix(f.URL, "http://books.test"))
	}
	return strings.Join(paths, " "), err
}

func TestAddressInTheBrowsersBarIsEnough(t *testing.T) {
	calibreWeb := page("Ann's attic | Login", `<script src="/cw/static/js/libs/intention.min.js"></script><input type=password>`)
	for name, c := range map[string]struct {
		site        site
		typed, want string
	}{
		"calibre's library": {site{"/": page("calibre", ""), "/opds": catalog}, "/#book_id=3&library_id=Sea_Tales&panel=book_details", "/opds?library_id=Sea_Tales"},
		"calibre's mobile page": {site{"/lib/mobile": page("calibre Library", ""), "/lib/opds": catalog, "/opds": catalog},
			"/lib/mobile?library_id=x&num=25", "/lib/opds?library_id=x"},
		"calibre's virtual library, empty today": {site{"/": page("calibre", ""), "/opds": catalog},
			"/#library_id=x&vl=Sea/Sky&search=C%2B%2B", "/opds/search/vl%3A%22Sea%2FSky%22%20and%20%28C%2B%2B%29?library_id=x"},
		"a search on calibre's mobile page":      {site{"/mobile": page("calibre", "")}, "/mobile?search=sea", "/opds/search/%28sea%29"},
		"Komga's read list":                      {site{"*": page("Komga", ""), "/opds/v1.2/readlists/0AB": catalog}, "/readlists/0AB", "/opds/v1.2/readlists/0AB"},
		"BookLore's shelf":                       {site{"*": page("Booklore", ""), "/api/v1/opds/catalog?shelfId=2": catalog}, "/shelf/2/books", "/api/v1/opds/catalog?shelfId=2"},
		"Calibre-Web renamed, by its login page": {site{"/cw/login": calibreWeb, "/cw/opds": catalog, "*": "> /cw/login?next=x"}, "/cw/book/12", "/cw/opds"},
		"Calibre-Web's shelf":                    {site{"/cw/login": calibreWeb, "/cw/opds/shelf/3": catalog, "*": "> /cw/login"}, "/cw/shelf/3", "/cw/opds/shelf/3"},
		"Komga's inner page": {site{"*": page("Komga", `<link rel=icon href=/favicon.ico>`), "/k/opds/v1.2/catalog": catalog},
			"/k/libraries/0AB/series?page=2", "/k/opds/v1.2/catalog"},
		"BookLore":                  {site{"*": page("Booklore", `<base href="/">`), "/api/v1/opds": catalog}, "/library/1/books", "/api/v1/opds"},
		"a renamed application":     {site{"*": page("Ours", `<base href="/b/"><script src=main.js></script>`), "/b/api/v1/opds": catalog}, "/b/all/1", "/b/api/v1/opds"},
		"old COPS":                  {site{"/cops/index.php": page("COPS", ""), "/cops/feed.php": catalog}, "/cops/index.php?page=4&db=1", "/cops/feed.php?db=1"},
		"new COPS":                  {site{"/index.php/books/7": page("COPS", ""), "/index.php/feed": catalog}, "/index.php/books/7", "/index.php/feed"},
		"a catalog before its feed": {site{"/": page("Komga", `<link rel=alternate type=application/rss+xml href=/n>`), "/opds/v1.2/catalog": catalog}, "/", "/opds/v1.2/catalog /n"},
		"visible links that are feeds": {site{"/a": feed, "/sport.xml": feed, "/feed": feed, "/rss": page("About RSS", ""), "/": page("Town", `<a href=/rss>Help</a>
			<a href=/a><img alt="RSS feed"></a> <a href=sport.xml>Sport</a> <a href=//other.test/rss>A friend's RSS</a> <a href=/comments/feed>RSS</a>`)}, "/", "/a /sport.xml"},
		"calibre's page as a browser asks for it": {site{"/?library_id=x": "404", "/": page("Ours", ""), "/opds?library_id=x": catalog}, "/#library_id=x", "/opds?library_id=x"},
		"COPS renamed, in a folder":               {site{"/c/": page("Ours", "<a href=x>Authors</a>"), "/c/feed.php": catalog}, "/c/", "/c/feed.php"},
		"an icon, and many words":                 {site{"/a": feed, "/b": feed, "/": page("Town", `<a href=/b>Follow us through our RSS feed</a> <a href=/a><i class="fa fa-rss"></i></a>`)}, "/", "/a /b"},
		"a page that lists the feeds":             {site{"/": page("Town", `<a href=/help>RSS</a>`), "/help": page("Feeds", `<a href=/n/top.xml>Top</a>`), "/n/top.xml": feed}, "/", "/n/top.xml"},
		"a feed kept on another server":           {site{"/": page("Town", `<a title="ours at" href=//other.test/t>RSS</a>`)}, "/", "http://other.test/t"},
		"Ghost":                                   {site{"/": page("Blog", ""), "/rss/": feed}, "/", "/rss/"},
		"a blog's own folder":                     {site{"/blog/": page("Blog", "<a href=/>Home</a>"), "/blog/index.xml": feed, "/feed": feed}, "/blog/", "/blog/index.xml"},
		"the site's, from inside":                 {site{"/about.html": page("Us", ""), "/feed": "500", "/atom.xml": feed}, "/about.html", "/atom.xml"},
		"behind another site's login":             {site{"/": "> http://other.test/portal", "/opds": catalog}, "/", "/opds"},
	} {
		if got, err := search(t, c.site, c.typed, discover.Search{Attended: true}); got != c.want || err != nil {
			t.Errorf("%s: got %q, %v; want %q", name, got, err, c.want)
		}
	}
}

func TestSearchThatFindsNothingSaysWhatToDo(t *testing.T) {
	for name, c := range map[string]struct {
		site site
		kind advice.Kind
		says string
	}{
		"Kavita":                     {site{"*": page("Kavita", "")}, advice.CopyKavitaAddress, "settings in Kavita"},
		"Kavita's inner page":        {site{"*": page("Home (Kavita)", "")}, advice.CopyKavitaAddress, "settings in Kavita"},
		"Kavita by its meta element": {site{"*": page("Ours", `<meta name="application-name" content="Kavita">`)}, advice.CopyKavitaAddress, "settings in Kavita"},
		"a login":                    {site{"/": page("Komga", ""), "/opds/v1.2/catalog": "401"}, advice.GiveLogin, "login"},
		"a catalog shut":             {site{"/": page("BookLore", ""), "/api/v1/opds": "403"}, "", "looks like BookLore"},
		"pages all through":          {site{"*": page("Shop", strings.Repeat(`<a href="/feed/x">RSS</a>`, 99))}, advice.CheckAddress, "web page"},
	} {
		_, err := search(t, c.site, "/", discover.Search{Attended: true})
		if err == nil || advice.Of(err).Kind != c.kind || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: got %v, of kind %q", name, err, advice.Of(err).Kind)
		}
	}
}

func TestUnattendedSearchKeepsBeneathTheAddress(t *testing.T) {
	down := site{"/feed": feed, "/opds": catalog, "/blog/feed": feed, "/login": page("Calibre-Web | Login", ""), "/opds/shelf/3": "> /login", "*": page("Back soon", "")}
	for typed, want := range map[string]string{"/sport/latest": "", "/sport.xml": "", "/opds/shelf/3": "", "/blog": "/blog/feed", "/login": "/opds"} {
		if got, err := search(t, down, typed, discover.Search{}); got != want || (err == nil) != (want != "") {
			t.Errorf("%s: got %q, %v; want %q", typed, got, err, want)
		}
	}
}
