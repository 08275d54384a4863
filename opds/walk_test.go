package opds

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/testkit"
	"readersync/internal/web"
)

type walkCase struct {
	name  string
	pages pages
	at    string // "/opds" if empty.
	sel   Selection
	limit int

	want       string
	incomplete bool
	problem    string
	note       string
	err        string
	requests   int // Unchecked if 0.
}

func checkWalks(t *testing.T, cases []walkCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			s := serve(t, c.pages)
			got := s.walk(t, cmp.Or(c.at, "/opds"), c.sel, c.limit)
			if got.titles() != c.want {
				t.Errorf("got books %q, want %q", got.titles(), c.want)
			}
			if (got.err != nil) != (c.err != "") || (len(got.Problems) > 0) != (c.problem != "") {
				t.Fatalf("got error %v and problems %v", got.err, got.Problems)
			}
			wantText(t, "the error", got.err, c.err)
			if wantText(t, "the note", got.Notes, c.note); c.note+c.problem == "" && len(got.Notes) > 0 {
				t.Errorf("got notes %q", got.Notes)
			}
			wantText(t, "the problem", got.Problems, c.problem)
			if want := !c.incomplete && c.problem+c.note+c.err == ""; got.Complete != want {
				t.Errorf("Complete is %v", got.Complete)
			}
			if asked := s.asked(); c.requests > 0 && len(asked) != c.requests {
				t.Errorf("want %d requests, got %q", c.requests, asked)
			}
		})
	}
}

func TestWhatAnAddressMeans(t *testing.T) {
	start, shelf := link("start", "/opds"), link(relShelf, "/mine")
	checkWalks(t, []walkCase{
		{name: "a root gives its shelf and subscriptions, at one request a page", want: "A* B* C@Feed", requests: 4, pages: pages{
			"/opds": feed(start, shelf, link(relSubscriptions, "/subs"), link(relNew, "/new"), folder("All", "/all")),
			"/mine": feed(link("next", "/mine?2"), book("A")), "/mine?2": feed(book("B")), "/subs": feed(book("C"))}},
		{name: "a root with books gives its shelf, though the link comes last", want: "A*", pages: pages{
			"/opds": feed(book("X"), start, shelf), "/mine": feed(book("A"))}},
		{name: "an entry can link the shelf", want: "A*", pages: pages{
			"/opds": feed(start, entry("s", "Mine", shelf)), "/mine": feed(book("A"))}},
		{name: "any navigation feed gives the shelf", at: "/tags", want: "A*", pages: pages{
			"/tags": feed(start, shelf, folder("All", "/all")), "/mine": feed(book("A"))}},
		{name: "another acquisition feed is itself the list", at: "/new", want: "X", pages: pages{"/new": feed(start, shelf, book("X"))}},
		{name: "and stays so when it is empty", at: "/new", requests: 1, pages: pages{"/new": feed(start, shelf)}},
		{name: "the shelf's own address gives the shelf", at: "/mine", want: "A*", requests: 1, pages: pages{"/mine": feed(start, shelf, book("A"))}},
		{name: "an empty shelf is a success", pages: pages{"/opds": feed(start, shelf), "/mine": feed()}},
		{name: "a shelf that is a web page is passed over", want: "N", pages: pages{
			"/opds": feed(start, typedLink(relShelf, "text/html", "/mine"), link(relNew, "/n")), "/n": feed(book("N"))}},
		{name: "a shelf that fails is an error", err: "403", pages: pages{"/opds": feed(start, shelf), "/mine": "403"}},
		{name: "and does not stop the subscriptions", want: "C@Feed", problem: `in "Shelf"`, pages: pages{
			"/opds": feed(start, shelf, link(relSubscriptions, "/subs")), "/subs": feed(book("C"))}},
		{name: "an entry is itself the list", want: "A", pages: pages{"/opds": book("A")}},
		{name: "a root gives its newest by title", want: "N", pages: pages{
			"/opds": feed(folder("Authors", "/a"), folder("Recently Added", "/n")), "/n": feed(book("N"))}},
		{name: "or its complete feed", want: "N", pages: pages{"/opds": feed(folder("Authors", "/a"), link(relCrawlable, "/n")), "/n": feed(book("N"))}},
		{name: "a root with neither lists the choices", err: `path to one of "Authors", "Tags"`, pages: pages{
			"/opds": feed(start, folder("Authors", "/a"), folder("Tags", "/t"))}},
		{name: "a root with nothing is no success", err: "lists nothing", pages: pages{"/opds": feed(start)}},
		{name: "calibre's 404 is an empty list", pages: pages{
			"/opds": feed(link("start", "/opds?library_id=x"), folder("Par nouveauté", "/opds/navcatalog/4f6e6577657374"))}},
		{name: "any other 404 is a failure", err: "404", pages: pages{"/opds": feed(link(relNew, "/n"))}},
		{name: "a navigation feed gives all beneath it once, and nothing random or above", at: "/tags", want: "A B C", requests: 4, pages: pages{
			"/tags": feed(start, folder("x", "/x"), folder("Lucky", "/opds/discover"), folder("Any", "/l?sort=random"), folder("Home", "/opds"),
				entry("calibre-library:other", "Library: other", link("", "/opds?library_id=other")), folder("Random House", "/y")),
			"/x": feed(book("A"), book("B")), "/y": feed(folder("x", "/x"), folder("up", "/tags"), folder("z", "/z")), "/z": feed(book("B"), book("C"))}},
		{name: "a failed branch does not stop the next", at: "/tags", want: "A", problem: `in "x", the server sent a web page`, pages: pages{
			"/tags": feed(folder("x", "/x"), folder("y", "/y")), "/x": "<html><body>Sign in</body></html>", "/y": feed(book("A"))}},
		{name: "enough ends a crawl", at: "/tags", limit: 1, want: "A", incomplete: true, requests: 3, pages: pages{
			"/tags": feed(link("next", "/tags?2"), folder("x", "/x"), folder("y", "/y"), folder("z", "/z")), "/x": feed(book("A")), "/y": feed(book("B"))}},
		{name: "a loan is not a folder", at: "/tags", want: "A", requests: 1, pages: pages{"/tags": feed(
			entry("a", "A", link(relBorrow, "/borrow"), link("subsection", "/borrow")),
			entry("b", "B", link("http://librarysimplified.org/terms/rel/revoke", "/revoke"), link("alternate", "/revoke")))}},
		{name: "one id for several books loses none", want: "A B", pages: pages{"/opds": feed(
			entry("1", "A", typedLink(relAcquisition, epubType, "/a")), entry("1", "B", typedLink(relAcquisition, epubType, "/b")))}},
		{name: "an authentication document asks for a login", err: "login", pages: pages{"/opds": `{"title":"x","authentication":[]}`}},
		{name: "an OPDS 2 root gives its newest, not its groups", want: "N", pages: pages{
			"/opds": `{"groups":[{"metadata":{"title":"Latest Books"},"links":[{"rel":"self","href":"/n"}],
				"publications":[{"metadata":{"title":"G"},"links":[{"rel":"download","href":"/g"}]}]}]}`,
			"/n": `{"navigation":[{"title":"Menu","href":"/menu"}],"publications":[{"metadata":{"title":"N"},"links":[{"rel":"download","href":"/n.epub"}]}]}`}},
	})
}

func TestPaging(t *testing.T) {
	first := feed(link("next", "/2"), book("A"))
	checkWalks(t, []walkCase{
		{name: "a failed page", want: "A", problem: "404", pages: pages{"/opds": first}},
		{name: "an empty page in the middle", want: "A C", problem: "is empty", pages: pages{"/opds": first, "/2": feed(link("next", "/3")), "/3": feed(book("C"))}},
		{name: "an empty last page", want: "A", pages: pages{"/opds": first, "/2": feed()}},
		{name: "an empty last page short of the total", want: "A", note: "announced 2 entries and listed 1", pages: pages{"/opds": feed(total(2), link("next", "/2"), book("A")), "/2": feed()}},
		{name: "fewer books than the total", want: "A", note: "announced 2", pages: pages{"/opds": feed(total(2), book("A"))}},
		{name: "a loop", want: "A B", problem: "loop", requests: 2, pages: pages{"/opds": first, "/2": feed(link("next", "/opds"), book("B"))}},
		{name: "a server that ignores the page number", want: "A", problem: "loop", requests: 2, pages: pages{"/opds": first, "/2": feed(link("next", "/3"), book("A"))}},
		{name: "a last page that links itself", want: "A", pages: pages{"/opds": feed(total(1), link("next", "/opds"), book("A"))}},
		{name: "a truncated page", want: "A B", problem: "ends too early", pages: pages{"/opds": first, "/2": feed(book("B"), book("C"))[:len(feed(book("B"), book("C")))-20]}},
		{name: "a truncated OPDS 2 page", want: "B", problem: "ends too early", pages: pages{"/opds": `{"publications":[{"metadata":{"title":"B"}},{"meta`}},
		{name: "a total that changes", want: "A B", problem: "changed while", pages: pages{
			"/opds": feed(total(3), link("next", "/2"), book("A")), "/2": feed(total(2), book("B"))}},
		{name: "a list that moves down", want: "A B", incomplete: true, pages: pages{"/opds": first, "/2": feed(book("A"), book("B"))}},
		{name: "a separator escaped twice", want: "A B", pages: pages{"/opds": feed(link("next", "/l?q=1&amp;pageNumber=2"), book("A")), "/l?q=1&pageNumber=2": feed(book("B"))}},
	})
}

func TestPath(t *testing.T) {
	catalog := pages{
		"/opds":    feed(link("start", "/opds"), link(relShelf, "/mine"), link(relPrefix+"featured", "/b"), folder("By Tags", "/tags"), folder("Authors", "/letters"), folder("All", "/all")),
		"/tags":    feed(link("next", "/tags?2"), folder("Fiction", "/fiction"), folder("To Read (3)", "/a"), folder("Sea (old)", "/a")),
		"/tags?2":  feed(folder("Fiction/Fantasy", "/b"), folder("Sea", "/c")),
		"/fiction": feed(folder("Crime", "/c")),
		"/letters": feed(folder("A", "/nothing"), folder("M", "/m")),
		"/m":       feed(folder("Moss", "/c")),
		"/all":     feed(`<link rel="http://opds-spec.org/facet" href="/b" title="French" opds:facetGroup="Language"/>`, book("A"), book("B")),
		"/a":       feed(book("A")),
		"/b":       feed(book("B")),
		"/c":       feed(book("C")),
		"/mine":    feed(book("M")),
	}
	var cases []walkCase
	for path, want := range map[string]string{
		" by  TAGS / fiction / crime/": "C", "Tags/to read": "A", "By Tags/Fiction/Fantasy": "B", "By Tags/Sea": "C",
		"Authors/Moss": "C", "All/French": "B", "All/Language/French": "B", "Featured": "B", "shelf": "M*",
	} {
		cases = append(cases, walkCase{name: path, pages: catalog, sel: Selection{Path: path}, want: want})
	}
	checkWalks(t, append(cases, walkCase{name: "a miss", pages: catalog, sel: Selection{Path: "By Tags/Poems"},
		err: `nothing named "Poems"; in path, choose from "Fiction", "To Read (3)", "Sea (old)", "Fiction/Fantasy", "Sea"`}))
}

func TestSearch(t *testing.T) {
	described := feed(typedLink("search", "application/opensearchdescription+xml", "/d/osd"))
	description := `<OpenSearchDescription><Url type="text/html" template="/web?q={searchTerms}"/>
		<Url type="` + feedType + `" pageOffset="0" template="s?q={searchTerms}&amp;a={atom:author?}&amp;p={startPage}&amp;n={count?}"/></OpenSearchDescription>`
	found := feed(book("A"))
	checkWalks(t, []walkCase{
		{name: "by description", sel: Selection{Query: "a&b c", Author: "é"}, want: "A", pages: pages{
			"/opds": described, "/d/osd": description, "/d/s?q=a%26b%20c&a=%C3%A9&p=0&n=": found}},
		{name: "by a template in the path", sel: Selection{Query: "a/b c"}, want: "A", pages: pages{
			"/opds": feed(link("search", "/s/{searchTerms}")), "/s/a%2Fb%20c": found}},
		{name: "in OPDS 2", sel: Selection{Query: "a", Title: "t"}, want: "A", pages: pages{
			"/opds": `{"links":[{"rel":"search","href":"/s{?query,author,title}","templated":true}]}`, "/s?query=a&title=t": found}},
		{name: "from where the path leads", sel: Selection{Path: "Other", Query: "a"}, want: "A", pages: pages{
			"/opds": feed(link("search", "/s?{searchTerms}"), folder("Other", "/o")), "/o": feed(link("search", "/o?{searchTerms}")), "/o?a": found}},
		{name: "by a field that is not offered", sel: Selection{Title: "t"}, err: "cannot search by title", pages: pages{"/opds": described, "/d/osd": description}},
		{name: "where there is none", sel: Selection{Query: "a"}, err: "offers no search", pages: pages{"/opds": found}},
	})
}

func TestSubscriptions(t *testing.T) {
	root := feed(link(relSubscriptions, "/subs"))
	issue := func(title, series string) string { return book(title, `<schema:Series name="`+series+`"/>`) }
	checkWalks(t, []walkCase{
		{name: "a flat feed is told apart by series", limit: 1, want: "A2@A B2@B X@Feed", incomplete: true, pages: pages{"/opds": root,
			"/subs": feed(issue("A2", "A"), issue("A1", "A"), issue("B2", "B"), book("X"), issue("B1", "B"))}},
		{name: "a flat feed of one periodical is left early", limit: 1, want: "X@Feed", incomplete: true, requests: 2, pages: pages{"/opds": root,
			"/subs": feed(link("next", "/more"), book("X"), book("Y"))}},
		{name: "a feed for each periodical", limit: 1, want: "A2@Daily B1@Weekly", incomplete: true, pages: pages{"/opds": root,
			"/subs": feed(folder("Daily", "/a"), folder("Weekly", "/b")), "/a": feed(book("A2"), book("A1")), "/b": feed(book("B1"))}},
	})

	s := serve(t, pages{"/opds": root, "/blog": feed(entry("1", "Post", typedLink("alternate", "text/html", "/post"))), "/subs": feed(
		entry("1", "Town", typedLink("alternate", "application/rss+xml", "/rss")),
		entry("2", "Many", typedLink("subsection", "text/x-opml", "/opml")),
		entry("3", "Blog", typedLink("alternate", "application/atom+xml", "/blog")))})
	got := s.walk(t, "/opds", Selection{}, 0)
	testkit.Must(t, got.err)
	wantText(t, "the news", strings.ReplaceAll(fmt.Sprint(got.News), s.url, ""), "[{Town /rss false} {Many /opml true} {Blog /blog false}]")
	wantList(t, "requests", s.asked(), "/opds", "/subs", "/blog")

	for _, path := range []string{"/opds", "/papers"} {
		s := serve(t, pages{path: feed(entry("1", "Town", typedLink("alternate", "application/rss+xml", "/rss")))})
		if got := s.walk(t, path, Selection{}, 0); got.err != nil || len(got.News) != 1 {
			t.Errorf("a page of nothing but news at %s gave %+v", path, got)
		}
	}
}

func TestKavitasHabits(t *testing.T) {
	chapter := func(id, title string, number int) string {
		return entry(id, title, typedLink(relOpenAccess, epubType, fmt.Sprintf("/api/opds/KEY/series/1/volume/1/chapter/%d/download/a.epub", number)))
	}
	checkWalks(t, []walkCase{{name: "progress and colliding ids", want: "One Two", pages: pages{"/opds": feed(
		chapter("7", "Weiterlesen ab: ◔ One", 1), chapter("7", "Continue Reading from: One", 1), chapter("7", "◔ One", 1), chapter("8", "One, part 2", 1), chapter("7", "⭘ Two", 2))}}})
}

func TestGutenbergsBookIsOneWhereverItIsListed(t *testing.T) {
	s := serve(t, pages{
		"/list": feed(folder("Authors", "/authors"), entry("x", "A", link("subsection", "/ebooks/5.opds"), "<content>Ada Quill</content>")),
		"/ebooks/5.opds": feed(entry("urn:gutenberg:5:2", "A", typedLink(relAcquisition, epubType, "/5.epub.noimages")),
			entry("urn:gutenberg:5:3", "A", typedLink(relAcquisition, epubType, "/5.epub3.images"))),
		"/5.epub3.images": epubType + "\n\nwith pictures",
	})
	for _, path := range []string{"/list", "/ebooks/5.opds"} {
		got := s.walk(t, path, Selection{}, 0)
		if len(got.books) != 1 || got.books[0].ID != "urn:gutenberg:5" || !got.Complete {
			t.Fatalf("%s gave %+v", path, got)
		}
		wantText(t, "the book", s.download(t, got.books[0].Entry, Preferences{}), "with pictures")
	}
	wantList(t, "requests", s.asked(), "/list", "/ebooks/5.opds", "/5.epub3.images", "/ebooks/5.opds", "/5.epub3.images")
}

func TestRereadGivesTheEntryAsItIsNow(t *testing.T) {
	catalog := pages{"/opds": feed(book("A"), book("B"))}
	s := serve(t, catalog)
	books := s.walk(t, "/opds", Selection{}, 0).books
	s.mu.Lock()
	catalog["/opds"] = feed(book("B", "<updated>2030-01-02T00:00:00Z</updated>"))
	s.mu.Unlock()
	now, err := Reread(t.Context(), s, books[1])
	testkit.Must(t, err)
	wantText(t, "the date", now.Updated, "2030-01-02")
	_, err = Reread(t.Context(), s, books[0])
	wantText(t, "the error", err, "has left")
}

func TestAVisitorsErrorEndsTheWalk(t *testing.T) {
	s := serve(t, pages{"/tags": feed(folder("x", "/x"), folder("y", "/y")), "/x": feed(book("A"))})
	first, err := s.Get(t.Context(), web.Request{URL: s.url + "/tags"})
	testkit.Must(t, err)
	full := errors.New("disk full")
	listing, err := Walk(t.Context(), s, first, Selection{}, func(Book) error { return full })
	if !errors.Is(err, full) || listing.Complete {
		t.Errorf("got %v and %+v", err, listing)
	}
	wantList(t, "requests", s.asked(), "/tags", "/x")
}

func TestAnyGraphOfFoldersGivesEachReachableBookOnce(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		const size = 8
		some := rapid.SliceOfN(rapid.IntRange(0, size-1), 0, 3)
		catalog, links, books := pages{}, [size][]int{}, [size][]int{}
		for i := range size {
			links[i], books[i] = some.Draw(r, "folders"), some.Draw(r, "books")
			var parts []string
			for _, n := range links[i] {
				parts = append(parts, folder("f", fmt.Sprint("/", n)))
			}
			for _, n := range books[i] {
				parts = append(parts, book(fmt.Sprint("b", n)))
			}
			catalog[fmt.Sprint("/", i)] = feed(parts...)
		}
		reached, want := map[int]bool{}, map[string]int{}
		for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
			if i := queue[0]; !reached[i] {
				reached[i], queue = true, append(queue, links[i]...)
				for _, n := range books[i] {
					want[fmt.Sprint("b", n)] = 1
				}
			}
		}
		got := map[string]int{}
		source := &generated{page: func(path string) string { return catalog[path] }}
		listing, err := source.walk(t, "/0", func(b Book) error { got[b.Title]++; return nil })
		if err != nil || !listing.Complete || fmt.Sprint(got) != fmt.Sprint(want) || source.requests != len(reached) {
			r.Fatalf("got %v in %d requests, want %v in %d; %v, %+v", got, source.requests, want, len(reached), err, listing)
		}
	})
}
