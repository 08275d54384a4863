package servers

import (
	"fmt"
	"net/http"
	"strings"

	"readersync/internal/testkit"
)

// Each imitation adds its routes to a server.

func calibreWeb(s *server) {
	s.requireLogin("ann", "secret")
	start := link("start", navigationType, "/opds")
	books := func(r *http.Request) string {
		offset := query(r, "offset", 0)
		return feed("Calibre-Web", s.now(), start, link("self", navigationType, r.URL.Path),
			s.page(offset, fmt.Sprint(r.URL.Path, "?offset=", offset+pageSize), func(n int) string {
				file := func(mediaType, format string) string {
					return link(acquisition, mediaType, fmt.Sprintf("/opds/download/%d/%s/", n, format))
				}
				return entry(fmt.Sprint("urn:uuid:", n), title(n), byAda, longAgo, link(opdsRel+"image/thumbnail", "image/jpeg", fmt.Sprint("/opds/cover/", n)),
					file(epubType, "kepub"), file(mobiType, "azw3"), file("application/fb2+zip", "fb2"), file(epubType, "epub"))
			}))
	}
	s.fixed("/opds", "application/atom+xml", feed("Calibre-Web", start,
		folder("Random Books", "/opds/discover"), folder("Recently added Books", "/opds/new"), folder("Shelves", "/opds/shelfindex")))
	s.fixed("/opds/shelfindex", "application/atom+xml", feed("Calibre-Web", start, folder("Done", "/opds/shelf/1"), folder("To read (Public)", "/opds/shelf/2")))
	s.route("/opds/new", "application/atom+xml", books)
	s.route("/opds/shelf/2", "application/atom+xml", books)
	s.files("/opds/download/{n}/epub/", epubType, epub)
	s.covers("/opds/cover/{n}")
}

const kavitaRoot = "/api/opds/6f1c2b9e-canary-key"

func kavita(s *server) {
	start := link("start", navigationType, kavitaRoot)
	series := func(r *http.Request) string {
		page := query(r, "pageNumber", 1)
		return feed("Series", start, s.now(), s.page((page-1)*pageSize, fmt.Sprint(r.URL.Path, "?apiKey=k&amp;pageNumber=", page+1), func(n int) string {
			return entry(fmt.Sprint(n), fmt.Sprint("Series ", n), s.now(), link("subsection", navigationType, fmt.Sprint(kavitaRoot, "/series/", n)))
		}))
	}
	s.fixed(kavitaRoot, "application/xml", feed("Kavita", start, folder("On Deck", kavitaRoot+"/on-deck"),
		folder("Recently Added", kavitaRoot+"/recently-added"), folder("Want to Read", kavitaRoot+"/want-to-read")))
	s.route(kavitaRoot+"/want-to-read", "application/xml", series)
	s.route(kavitaRoot+"/recently-added", "application/xml", series)
	s.route(kavitaRoot+"/series/{n}", "application/xml", func(r *http.Request) string {
		n := number(r.PathValue("n"))
		name := string([]rune("⭘◔◑◕⬤")[s.clock.Unix()%5]) + " " + title(n)
		links := link(openAccess, epubType, fmt.Sprintf("%s/series/%d/volume/%[2]d/chapter/%[2]d/download/Tale.epub", kavitaRoot, n)) +
			link("http://vaemendis.net/opds-pse/stream", "image/jpeg", kavitaRoot+"/image?pageNumber={pageNumber}") +
			link(opdsRel+"image/thumbnail", "image/jpeg", "/api/image/chapter-cover?apiKey=k")
		return feed("Storyline", start, entry(fmt.Sprint(n), "Continue Reading from: "+name, s.now(), links), entry(fmt.Sprint(n), name, byAda, s.now(), links))
	})
	s.files(kavitaRoot+"/series/{s}/volume/{v}/chapter/{n}/download/{name}", epubType, epub)
	s.covers("/api/image/chapter-cover")
}

func comic(n int) []byte {
	return testkit.Zip(testkit.Member{Name: "1.jpg", Data: testkit.JPEG(20+n, 30)}, testkit.Member{Name: "2.jpg", Data: testkit.JPEG(20, 30)})
}

func komga(s *server) {
	s.admits = func(r *http.Request) bool { return r.Header.Get("X-API-Key") == "canary-key" }
	root := s.URL + "/opds/v1.2/"
	start := link("start", navigationType, root+"catalog")
	s.fixed("/opds/v1.2/catalog", "application/atom+xml", feed("Komga", start, folder("Latest series", root+"series/latest"), folder("Latest books", root+"books/latest")))
	s.route("/opds/v1.2/books/latest", "application/atom+xml", func(r *http.Request) string {
		page := query(r, "page", 0)
		return feed("Latest books", start, s.page(page*pageSize, fmt.Sprint(root, "books/latest?page=", page+1), func(n int) string {
			return entry(fmt.Sprint("0AB", n), title(n), byAda, longAgo, link(acquisition, "application/zip", fmt.Sprint(root, "books/", n, "/file/Tale.zip")),
				link(opdsRel+"image/thumbnail", "image/jpeg", fmt.Sprint(root, "books/", n, "/thumbnail/small")))
		}))
	})
	s.files("/opds/v1.2/books/{n}/file/{name}", "application/zip", comic)
	s.covers("/opds/v1.2/books/{n}/thumbnail/small")
}

func bookLore(s *server) {
	const root = "/api/v1/opds"
	s.requireLogin("ann", "secret")
	start := link("start", navigationType, root)
	s.fixed(root, feedType, feed("BookLore", start, folder("Surprise Me", root+"/surprise"), folder("Shelves", root+"/shelves")))
	s.fixed(root+"/shelves", feedType, feed("Shelves", start, folder("Sea & Sky", root+"/catalog?shelfId=7"))) // The ampersand is bare.
	s.route(root+"/catalog", feedType, func(r *http.Request) string {
		page := query(r, "page", 1)
		return feed("Shelf", start, s.now(), fmt.Sprintf("<opensearch:totalResults>%d</opensearch:totalResults>", s.books),
			s.page((page-1)*pageSize, fmt.Sprint(root, "/catalog?shelfId=7&size=2&page=", page+1), func(n int) string {
				return entry(fmt.Sprint("urn:booklore:book:", n), title(n), byAda, longAgo, link(acquisition, epubType, fmt.Sprint(root, "/", n, "/download?fileId=", n)))
			}))
	})
	s.files(root+"/{n}/download", "application/octet-stream", epub)
}

func cops(s *server) {
	start := link("start", navigationType, "feed.php")
	s.route("/cops/feed.php", "application/xml", func(r *http.Request) string {
		if query(r, "page", 0) != 10 {
			return feed("COPS", start, s.now(), folder("Authors", "feed.php?page=1"), folder("Recent additions", "feed.php?page=10"))
		}
		page := query(r, "n", 1)
		return feed("Recent additions", start, s.page((page-1)*pageSize, fmt.Sprint("feed.php?page=10&n=", page+1), func(n int) string {
			return entry(fmt.Sprint("urn:uuid:", n), title(n), byAda, longAgo, link("related", navigationType, "feed.php?page=3&id=1"),
				link(acquisition, "text/fb2+xml", "fetch.php?type=fb2"), link(acquisition, epubType, fmt.Sprint("download/", n, "/Tale.epub")))
		}))
	})
	s.files("/cops/download/{n}/{name}", epubType, epub)
}

func standardEbooks(s *server) {
	s.requireLogin("patron@example.org", "")
	start := link("start", navigationType, s.URL+"/feeds/opds")
	s.fixed("/feeds/opds", "application/xml", feed("Standard Ebooks", start, link(opdsRel+"crawlable", feedType, "/feeds/opds/all"),
		entry("new", "Newest Standard Ebooks", link(opdsRel+"sort/new", feedType, "/feeds/opds/new-releases"))))
	s.route("/feeds/opds/new-releases", "application/xml", func(*http.Request) string {
		return feed("Newest", start, s.all(func(n int) string {
			page := fmt.Sprint(s.URL, "/ebooks/", n)
			return entry(page, title(n), byAda, longAgo, link("alternate", "application/xhtml+xml", page),
				link(openAccess, epubType, page+"/tale.epub?source=feed"), link(openAccess, epubType, page+"/tale_advanced.epub?source=feed"),
				link(openAccess, "application/kepub+zip", page+"/tale.kepub.epub?source=feed"), link(openAccess, mobiType, page+"/tale.azw3?source=feed"),
				link(openAccess, "application/xhtml+xml", page+"/text/single-page"))
		}))
	})
	s.route("/ebooks/{n}/tale.epub", epubType, func(r *http.Request) string {
		if r.URL.RawQuery != "source=feed" {
			return "<html><body>Thank you!</body></html>"
		}
		n := number(r.PathValue("n"))
		s.downloads = append(s.downloads, n)
		return string(epub(n))
	})
}

func gutenberg(s *server) {
	const list = "/ebooks/search.opds/"
	start := link("start", feedType, "/ebooks.opds/")
	s.fixed("/ebooks.opds/{$}", "application/atom+xml", feed("Project Gutenberg", start,
		folder("Popular", list+"?sort_order=downloads"), folder("Latest", list+"?sort_order=release_date"), folder("Random", list+"?sort_order=random")))
	s.route(list+"{$}", "application/atom+xml", func(r *http.Request) string {
		index := query(r, "start_index", 1)
		return feed("Books", start, folder("Authors", "/ebooks/authors/search.opds/"),
			s.page(index-1, fmt.Sprint(list, "?sort_order=release_date&start_index=", index+pageSize), func(n int) string {
				href := fmt.Sprint("/ebooks/", n, ".opds")
				return entry(s.URL+href, title(n), s.now(), `<content type="text">Ada Quill</content>`, link("subsection", feedType, href))
			}))
	})
	s.mux.HandleFunc("/ebooks/{n}", func(w http.ResponseWriter, r *http.Request) {
		name := r.PathValue("n")
		n := number(name)
		if !strings.HasSuffix(name, ".opds") {
			http.Redirect(w, r, fmt.Sprint("/files/", n, "/", name[strings.Index(name, ".")+1:]), http.StatusFound)
			return
		}
		edition := func(version int, kind string) string {
			return entry(fmt.Sprint("urn:gutenberg:", n, ":", version), title(n), byAda, s.now(),
				link(acquisition, epubType, fmt.Sprint("/ebooks/", n, kind)), link("related", feedType, "/ebooks/author/1.opds"))
		}
		fmt.Fprint(w, feed(title(n), start, edition(2, ".epub.noimages"), edition(3, ".epub3.images")))
	})
	s.files("/files/{n}/epub3.images", epubType, epub)
	s.covers("/cache/epub/{n}/{name}")
}

// palace's shelf also holds a hold, a loan that is ready, and a loan with DRM.
func palace(s *server) {
	const tokenType = "application/vnd.librarysimplified.bearer-token+json"
	s.requireLogin("23333", "1234")
	distributor := newServer(s.t, 0)
	distributor.admits = func(r *http.Request) bool { return r.Header.Get("Authorization") == "Bearer pass" }
	distributor.files("/{n}", epubType, epub)

	links := link("start", feedType, "/lib/groups") + link(opdsRel+"shelf", feedType, "/lib/loans/")
	lent := func(name, status string) string {
		return entry("urn:"+name, name, byAda, link("alternate", entryType, "/lib/works/"+name), link(revoke, entryType, "/lib/loans/"+name+"/revoke"),
			link(acquisition+"/borrow", entryType, "/lib/works/"+name+"/borrow", toEPUB, `<opds:availability status="`+status+`"/>`))
	}
	s.mux.Handle("/lib/{$}", http.RedirectHandler("/lib/groups", http.StatusFound))
	s.fixed("/lib/groups", feedType, feed("Library", lent("Featured", "available"), links))
	s.route("/lib/loans/{$}", feedType, func(*http.Request) string {
		return feed("Active loans and holds", links, lent("Held", "reserved"), lent("Ready", "ready"),
			entry("urn:locked", "Locked", link(acquisition, adeptType, "/lib/works/locked/fulfill", toEPUB)),
			s.all(func(n int) string {
				return entry(fmt.Sprint("urn:isbn:", n), title(n), byAda, longAgo, link(revoke, entryType, fmt.Sprint("/lib/loans/", n, "/revoke")),
					link(acquisition, adeptType, "/lib/works/drm/fulfill", toEPUB),
					link(acquisition, tokenType, fmt.Sprint("/lib/fulfill/", n), toEPUB, `<opds:availability status="available"/>`))
			}))
	})
	s.files("/lib/fulfill/{n}", tokenType, func(n int) []byte {
		return fmt.Appendf(nil, `{"token_type":"Bearer","access_token":"pass","expires_in":60,"location":"%s/%d"}`, distributor.URL, n)
	})
}

func fb2(n int) []byte {
	return fmt.Appendf(nil, `<?xml version="1.0" encoding="utf-8"?><FictionBook xmlns="http://www.gribuser.ru/xml/fictionbook/2.0"><body><p>%s</p></body></FictionBook>`, title(n))
}

func zipped(s *server) {
	start := link("start", feedType, "/opds")
	s.fixed("/opds", "application/atom+xml", feed("Каталог", start, entry("tag:root:new", "Новинки", link(opdsRel+"sort/new", feedType, "/opds/new/0"))))
	s.route("/opds/new/{n}", "application/atom+xml", func(r *http.Request) string {
		page := number(r.PathValue("n"))
		return feed("Новинки", start, s.page(page*pageSize, fmt.Sprint("/opds/new/", page+1), func(n int) string {
			return entry(fmt.Sprint("tag:book:", n), title(n), byAda, s.now(),
				link(openAccess, "application/txt+zip", fmt.Sprint("/b/", n, "/txt")), link(openAccess, "application/fb2+zip", fmt.Sprint("/b/", n, "/fb2")))
		}))
	})
	s.files("/b/{n}/fb2", "application/zip", func(n int) []byte { return testkit.Zip(testkit.Member{Name: "\x8a\xad\xa8\xa3\xa0.fb2", Data: fb2(n)}) })
}

func audiobookshelf(s *server) {
	s.requireLogin("ann", "secret")
	s.route("/opds/libraries/main", "application/xml", func(*http.Request) string {
		return feed("Main", s.all(func(n int) string {
			item := fmt.Sprint("/api/items/", n)
			return entry(fmt.Sprint("urn:uuid:", n), title(n), byAda, s.now(),
				link(acquisition, "application/octet-stream", item+"/download?token=canary-key"), link(acquisition, epubType, item+"/ebook?token=canary-key"))
		}))
	})
	s.files("/api/items/{n}/ebook", epubType, epub)
}

func opds2(s *server) {
	const jsonType = "application/opds+json"
	s.fixed("/v2/catalog", jsonType, `{"metadata":{"title":"Two"},"navigation":[{"title":"All","href":"all"}],
		"links":[{"rel":"self","href":"catalog"},{"rel":["http://opds-spec.org/shelf"],"href":"mine","type":"application/opds+json"}]}`)
	s.route("/v2/mine", jsonType, func(r *http.Request) string {
		var publications []string
		offset, next := query(r, "from", 0), ""
		for n := offset + 1; n <= min(offset+pageSize, s.books); n++ {
			publications = append(publications, fmt.Sprintf(`{"metadata":{"title":{"en":%q},"author":[{"name":"Ada Quill"}]},
				"links":[{"rel":"self","href":"/v2/book/%d"},{"rel":"buy","href":"/buy"},{"rel":"download","type":%q,"href":"/file/%[2]d"}]}`, title(n), n, epubType))
		}
		if offset+pageSize < s.books {
			next = fmt.Sprintf(`{"rel":"next","href":"?from=%d"}`, offset+pageSize)
		}
		return fmt.Sprintf(`{"publications":[%s],"metadata":{"title":"Mine","numberOfItems":%d},"links":[%s]}`, strings.Join(publications, ","), s.books, next)
	})
	s.files("/file/{n}", epubType, epub)
}
