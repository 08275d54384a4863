package opds

import (
	"fmt"
	"strings"
	"testing"

	"readersync/internal/ebook/format"
	"readersync/internal/plain/advice"
	"readersync/internal/testkit"
	"readersync/internal/web"
)

func titled(title, id string, parts ...string) string {
	return strings.Replace(feed(parts...), "<title>Feed</title>", "<title>"+title+"</title><id>"+id+"</id>", 1)
}

func TestListThatTurnsIntoAnother(t *testing.T) {
	start := link("start", "/opds")
	root := feed(start, link("self", "/opds"), folder("All", "/all"))
	first := titled("Sea", "tag:sea", start, link("next", "/sea?page=2"), book("A"))
	with := func(more pages) pages {
		more["/opds"], more["/all"], more["/sea"] = root, feed(book("X")), first
		return more
	}
	checkWalks(t, []walkCase{
		{name: "redirected to the root", at: "/sea", want: "A", problem: "another list", pages: with(pages{"/sea?page=2": "/opds"})},
		{name: "redirected to other books", at: "/sea", want: "A", problem: "another list", pages: with(pages{"/sea?page=2": "/all"})},
		{name: "redirected to its own start", at: "/sea", want: "A", problem: "another list", pages: with(pages{"/sea?page=2": "/sea"})},
		{name: "answered with the root", at: "/sea", want: "A", problem: "another list", pages: with(pages{"/sea?page=2": root})},
		{name: "answered with a menu", at: "/sea", want: "A", note: "turn into another", pages: with(pages{"/sea?page=2": feed(folder("All", "/all"))})},
		{name: "answered with other books", at: "/sea", want: "A B", note: "turn into another", pages: with(pages{"/sea?page=2": titled("Popular", "top", book("B"))})},
		{name: "with only another title", at: "/sea", want: "A B", note: "turn into another", pages: with(pages{"/sea?page=2": titled("Popular", "tag:sea", book("B"))})},
		{name: "with only another id", at: "/sea", want: "A B", note: "turn into another", pages: with(pages{"/sea?page=2": titled("Sea", "top", book("B"))})},
		{name: "with only another self link", at: "/sea", want: "A B", note: "turn into another", pages: pages{
			"/sea": feed(link("self", "/sea"), link("next", "/sea?p=2"), book("A")), "/sea?p=2": feed(link("self", "/top"), book("B"))}},
		{name: "calibre's default for a library that is gone", at: "/l?library_id=Sea", err: `no library "Sea"`, pages: pages{
			"/l?library_id=Sea": feed(link("start", "/opds?library_id=Main"), book("A"))}},
		{name: "a page titled by its number", at: "/sea", want: "A B", pages: with(pages{"/sea?page=2": titled("Page 2", "tag:sea", book("B"))})},
		{name: "an id made for each answer", at: "/sea", want: "A B", pages: with(pages{"/sea?page=2": titled("Sea", "urn:uuid:7f3a", book("B"))})},
		{name: "a folder that is sent to the root", at: "/tags", problem: "another list", want: "A", pages: with(pages{
			"/tags": feed(folder("x", "/x"), folder("y", "/y")), "/x": "/opds", "/y": feed(book("A"))})},
		{name: "a page that was only moved", at: "/sea", want: "A B", pages: with(pages{"/sea?page=2": "/v2/sea/2", "/v2/sea/2": titled("Sea", "tag:sea", book("B"))})},
		{name: "a page with its number in title and id", at: "/sea", want: "A B", pages: with(pages{"/sea?page=2": titled("Sea, page 2", "tag:sea:2", book("B"))})},
	})
}

func TestEmptyPagesAtTheEndAreTheEnd(t *testing.T) {
	first := feed(link("next", "/2"), book("A"))
	checkWalks(t, []walkCase{
		{name: "two of them", want: "A", pages: pages{"/opds": first, "/2": feed(link("next", "/3")), "/3": feed()}},
		{name: "each with a next one", want: "A", pages: pages{"/opds": first, "/2": feed(link("next", "/3")), "/3": feed(link("next", "/4")),
			"/4": feed(link("next", "/5")), "/5": feed(link("next", "/6")), "/6": feed(link("next", "/7"))}},
		{name: "one that links itself", want: "A", pages: pages{"/opds": first, "/2": feed(link("next", "/2"))}},
		{name: "Kavita's fixed total", at: "/k/recently-updated", want: "A", pages: pages{"/k/recently-updated": feed(total(30), link("next", "/2"), book("A")), "/2": feed(total(30))}},
	})
}

func TestMarkTellsAnotherListFromAChangedOne(t *testing.T) {
	shelfLink, newLink := link(relShelf, "/mine"), link(relNew, "/new")
	mine := titled("To read (3)", "shelf:1", book("A"))
	mark := func(changed pages) string {
		catalog := pages{"/opds": feed(shelfLink, newLink), "/mine": mine, "/new": mine, "/subs": feed(), "/mine?visit=0123456789ab": mine}
		for path, body := range changed {
			catalog[path] = body
		}
		got := serve(t, catalog).walk(t, "/opds", Selection{}, 0)
		testkit.Must(t, got.err)
		return got.Mark
	}
	before := mark(nil)
	for name, c := range map[string]struct {
		pages pages
		same  bool
	}{
		"other books":          {pages{"/mine": titled("To read (12)", "shelf:1", book("B"))}, true},
		"renamed":              {pages{"/mine": titled("Up next", "shelf:1")}, true},
		"a session":            {pages{"/mine": "/mine?visit=0123456789ab"}, true},
		"subscriptions added":  {pages{"/opds": feed(shelfLink, link(relSubscriptions, "/subs"))}, true},
		"the shelf is gone":    {pages{"/opds": feed(newLink)}, false},
		"redirected":           {pages{"/mine": "/new"}, false},
		"a menu in its place":  {pages{"/mine": titled("To read", "shelf:1", folder("New", "/new"))}, false},
		"another in its place": {pages{"/mine": titled("Public picks", "guest", book("A"))}, false},
	} {
		if got := SameList(before, mark(c.pages)); got != c.same {
			t.Errorf("%s: SameList is %v", name, got)
		}
	}
	if !SameList("", before) || !SameList(before, "") {
		t.Error("a missing mark made another list")
	}
}

func TestWindowsAndShelves(t *testing.T) {
	const window, shelf, plain = "window", "shelf", "plain"
	for _, c := range []struct{ folder, address, id, want string }{
		{"Neuzugänge", "/cops/feed.php?page=10", "", window},
		{"Ajouts récents", "/index.php/feed/recent", "", window},
		{"Recently Updated", "/u", "", window},
		{"The 50 most recent", "/a", "", window},
		{"Nouveautés", "/b", "", window},
		{"Books", "/latest-first/all", "", plain},
		{"Nyt", "/latest.xml", "", window},
		{"By Newest", "/opds" + calibreNewest, "", plain},
		{"Recently added Books", "/opds/new", calibreWebID, plain},
		{"New York", "/tags/7", "", plain},
		{"Shelf Life", "/tags/8", "", plain},
		{"Sea", "/ebooks/bookshelf/9.opds", "", plain},
		{"New", "/opds/shelf/4", "", shelf},
		{"Zauber", "/opds/magicshelf/4", "", shelf},
		{"Mer", "/api/v1/opds/catalog?magicShelfId=4", "", shelf},
		{"Möchte ich lesen", "/api/opds/k/want-to-read", "", shelf},
		{"Sommer", "/api/opds/k/reading-list/4", "", shelf},
		{"Été", "/opds/v1.2/readlists/0AB", "", shelf},
		{"Public Shelves", "/u/2", "", shelf},
		{"Summer reading list", "/u/3", "", shelf},
		{"Shelf: Sea", "/u/4", "", shelf},
		{"Étagères", "/u/5", "", shelf},
		{"Science Bookshelf", "/ebooks/bookshelf/8.opds", "", plain},
		{"My Bookshelf", "/u/1", "", shelf},
	} {
		s := serve(t, pages{"/opds": feed(folder(c.folder, c.address)), c.address: titled(c.folder, c.id, book("A"))})
		for _, got := range []walked{s.walk(t, "/opds", Selection{Path: c.folder}, 0), s.walk(t, c.address, Selection{}, 0)} {
			testkit.Must(t, got.err)
			if got.Window != (c.want == window) || got.books[0].Shelf != (c.want == shelf) || !got.Complete {
				t.Errorf("%s at %s: Window %v, Shelf %v, want a %s list", c.folder, c.address, got.Window, got.books[0].Shelf, c.want)
			}
		}
	}
	checkWalks(t, []walkCase{
		{name: "a list in a folder of reading lists", sel: Selection{Path: "Reading Lists/Summer"}, want: "A*", pages: pages{
			"/opds": feed(folder("Reading Lists", "/l")), "/l": feed(folder("Summer", "/l/1")), "/l/1": feed(folder("Tides", "/s")), "/s": feed(book("A"))}},
		{name: "COPS's root in German", want: "A", pages: pages{
			"/opds": feed(folder("Autoren", "/feed.php?page=1"), folder("Neuzugänge", "/feed.php?page=10")), "/feed.php?page=10": feed(book("A"))}},
		{name: "a root with only new series", want: "A", pages: pages{
			"/opds": feed(folder("Séries", "/series/latest")), "/series/latest": feed(folder("Tides", "/s")), "/s": feed(book("A"))}},
	})
}

func TestSeriesIndexAndTagsInEachServersWay(t *testing.T) {
	content := func(lines string) string {
		return feed(book("A", `<content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml">`+lines+`</div></content>`))
	}
	related := func(href, title string) string {
		return feed(book("A", `<link rel="related" type="`+feedType+`" href="`+href+`" title="`+title+`"/>`))
	}
	chapter := func(title string) string {
		return entry("1", title, typedLink(relOpenAccess, epubType, "/api/opds/k/series/1/volume/1/chapter/1/download/a.epub"))
	}
	for _, c := range []struct{ at, page, want string }{
		{"/l", content("RATING: ★★<br/>\nTAGS: Sea, R&amp;D<br/>\nSERIES: Tides: Low [a] [1.50]<br/>"), "Tides: Low [a]|1.5|[Sea R&D]"},
		{"/l", content("ÉTIQUETTES\u202f: Mer<br/>\nSÉRIES: Marées [2]<br/>"), "Marées|2|[Mer]"},
		{"/l", content("标签：海<br/>\n丛书：潮 [3]<br/>"), "潮|3|[海]"},
		{"/l", content("BIRKAS:Jūra<br/>\nСЕРИИ: Приливы [0.5]<br/>"), "Приливы|0.5|[Jūra]"},
		{"/l", content("My order: Pile [4]<br/><p>NOTE: see the map [12]</p>"), "||[]"},
		{"/l", content("<p><b>Série:</b> Marés [3]</p>"), "Marés|3|[]"},
		{"/l", feed(book("A", "<content>TAGS: Sea\nSERIES: Tides [4]\n</content>")), "Tides|4|[Sea]"},
		{"/l", feed(book("A", `<content type="html">&lt;p&gt;Text&lt;/p&gt;TAGS: Sea&lt;br/&gt;SERIES: Tides [2,50]&lt;br/&gt;</content>`)), "Tides|2.5|[Sea]"},
		{"/l", feed(book("A", `<content type="text/html">Формат: fb2&lt;br/&gt;Серия: Приливы #7&lt;br/&gt;</content>`)), "Приливы|7|[]"},
		{"/l", feed(book("A", `<meta property="group-position" refines="#s">12.0</meta><meta id="s" property="belongs-to-collection">Tides</meta>`)), "Tides|12|[]"},
		{"/l", feed(book("A", `<schema:Series name="Tides" schema:position="4"/>`)), "Tides|4|[]"},
		{"/l", related("feed.php?page=7&amp;id=1", "Book 2.0 in the Sky in the Sea series"), "Sky in the Sea|2|[]"},
		{"/l", related("/index.php/feed/series/1/Les_7_mers", "Livre 3 de la collection Les 7 mers"), "Les 7 mers|3|[]"},
		{"/l", `{"publications":[{"metadata":{"title":"A","subject":["Sea"],"belongsTo":{"series":[{"name":"Tides","position":2.5}]}}}]}`, "Tides|2.5|[Sea]"},
		{"/l", `{"publications":[{"metadata":{"title":"A","belongsTo":{"series":"Tides"}}}]}`, "Tides||[]"},
		{"/opds/v1.2/books/latest", feed(book("Tides: Low Water 3: Ebb: A Tale")), "Tides: Low Water|3|[]"},
		{"/opds/v1.2/series/0AB", titled("Tides", "0AB", book("Part 3: Ebb")), "Tides||[]"},
		{"/api/opds/k/series/1", titled("Area 51 - Storyline", "s", chapter("◔ Area 51 - Band 2")), "Area 51|2|[]"},
		{"/api/opds/k/series/1", titled("潮 - Storyline", "s", chapter("潮 - 第12巻")), "潮|12|[]"},
		{"/api/opds/k/series/1", titled("Verne - Storyline", "s", chapter("Verne - 80 Days")), "Verne||[]"},
		{"/api/opds/k/reading-list/1", feed(chapter("7 - Tides: Chapter 4.5 - Ebb")), "Tides|4.5|[]"},
		{"/opds/series/3", titled("Calibre-Web", calibreWebID, book("A")), "||[]"},
	} {
		got := serve(t, pages{c.at: c.page}).walk(t, c.at, Selection{}, 0)
		if len(got.books) != 1 {
			t.Fatalf("%s gave %+v", c.page, got)
		}
		if b := got.books[0]; fmt.Sprintf("%s|%s|%v", b.Series, b.Index, b.Categories) != c.want {
			t.Errorf("got %s|%s|%v, want %s", b.Series, b.Index, b.Categories, c.want)
		}
	}

	b := serve(t, pages{
		"/k/on-deck":           feed(entry("1", "Tides (2)", `<category term="" label="Sea"/>`, link("subsection", "/api/opds/k/series/1"))),
		"/api/opds/k/series/1": titled("Tides - Storyline", "s", chapter("Tides - Volume 1")),
	}).walk(t, "/k/on-deck", Selection{}, 0).books[0]
	wantText(t, "what the folder gave", fmt.Sprint(b.Series, b.Categories), "Tides[Sea]")
}

func TestKavitasCopyInAnyLanguage(t *testing.T) {
	chapter := func(title string, number int) string {
		return entry("1", title, typedLink(relOpenAccess, epubType, fmt.Sprintf("/api/opds/k/series/1/volume/1/chapter/%d/download/a.epub", number)))
	}
	checkWalks(t, []walkCase{
		{name: "a copy", want: "One Two Three", pages: pages{"/opds": feed(chapter("Reprendre à : Two", 2), chapter("One", 1), chapter("Two", 2), chapter("Three", 3))}},
		{name: "a title with a colon", want: "One: Ebb Two", pages: pages{"/opds": feed(chapter("One: Ebb", 1), chapter("Two", 2))}},
	})
}

func TestEntrysOtherHabits(t *testing.T) {
	books := serve(t, pages{"/l": feed(
		book("A", "<published>0101-01-01T00:00:00+00:00</published><dcterms:extent>89 KB</dcterms:extent>"),
		entry("b", "B", typedLink(relAcquisition, "application/vnd.amazon.ebook", "/7/download")),
		entry("b", "C", typedLink(relAcquisition, epubType, "/get?token=1")), entry("b", "C", typedLink(relAcquisition, epubType, "/get?token=2")),
	)}).walk(t, "/l", Selection{}, 0).books
	if len(books) != 4 {
		t.Fatalf("got %d books, want all four", len(books))
	}
	if a := books[0]; !a.Undated || !a.Published.IsZero() || a.Acquisitions[0].Modified != "89 KB" {
		t.Errorf("got %+v", a)
	}
	for _, wanted := range []format.Format{format.AZW3, format.MOBI} {
		if offers, err := Choose(books[1].Entry, Preferences{Formats: []format.Format{wanted}}); err != nil || offers[0].Format != wanted {
			t.Errorf("wanting %s gave %v, %v", wanted, offers, err)
		}
	}
	_, err := Choose(books[1].Entry, Preferences{Formats: []format.Format{format.PDF}})
	wantText(t, "the step's kind", advice.Of(err).Kind, string(advice.ChooseFormats))
}

func TestPathGoesOnThroughASearchsFolders(t *testing.T) {
	catalog := pages{
		"/opds":  feed(link("search", "/s?{searchTerms}"), folder("Authors", "/a")),
		"/s?sea": feed(folder("In tags", "/t"), folder("In titles", "/found")), "/found": feed(book("A")),
	}
	checkWalks(t, []walkCase{
		{name: "a folder of results", sel: Selection{Query: "sea", Path: "In titles"}, want: "A", pages: catalog},
		{name: "a miss in both", sel: Selection{Query: "sea", Path: "Poems"}, err: `choose from "Authors"`, pages: catalog},
	})
}

func TestPassingFailureBehindAnEntryTakesNoWorseFormat(t *testing.T) {
	testkit.Slow(t)
	s := serve(t, pages{
		"/l":     feed(entry("a", "A", typedLink("alternate", entryType, "/entry"))),
		"/entry": book("A", typedLink(relAcquisition, "application/pdf", "/A.pdf")), "/A.epub": "502", "/A.pdf": "application/pdf\n\n%PDF",
	})
	wanted := Preferences{Formats: []format.Format{format.EPUB, format.PDF}}
	offers, err := Choose(s.walk(t, "/l", Selection{}, 0).books[0].Entry, wanted)
	testkit.Must(t, err)
	if _, _, err := Open(t.Context(), s, offers[0], wanted, web.Request{}); !web.IsPassing(err) {
		t.Errorf("got %v after %q", err, s.asked())
	}
}
