package discover

import (
	"net/url"
	"slices"
	"strings"

	"readersync/internal/plain/advice"
	"readersync/internal/web"
)

// calibreLibrary is the parameter that chooses one of calibre's libraries.
const calibreLibrary = "library_id"

// server is a book server that people reach by its web pages.
type server struct {
	name string
	// titles are its pages' own, in lower case, and assets are parts of the addresses of its scripts and styles.
	titles, assets []string
	// catalogs are its catalog's addresses, from its front page's folder.
	catalogs []string
	// lists pairs the folder of each page that shows one list with the start of that list's address. An id ends both.
	lists [][2]string
}

var (
	calibre    = &server{name: "calibre", titles: []string{"calibre", "calibre library"}, catalogs: []string{"opds"}}
	calibreWeb = &server{
		name: "Calibre-Web", titles: []string{"calibre-web", "calibre web", "calibre-web automated"},
		assets: []string{"/static/js/libs/intention", "/static/css/caliblur"}, catalogs: []string{"opds"},
		lists: [][2]string{{"/shelf/", "opds/shelf/"}, {"/magicshelf/", "opds/magicshelf/"}},
	}
	kavita = &server{name: "Kavita", titles: []string{"kavita"}}

	servers = []*server{
		calibre, calibreWeb, kavita,
		{
			name: "Komga", titles: []string{"komga"}, catalogs: []string{"opds/v1.2/catalog"},
			lists: [][2]string{{"/readlists/", "opds/v1.2/readlists/"}, {"/collections/", "opds/v1.2/collections/"}, {"/series/", "opds/v1.2/series/"}},
		},
		{
			name: "BookLore", titles: []string{"booklore", "grimmory"}, catalogs: []string{"api/v1/opds"},
			lists: [][2]string{{"/shelf/", "api/v1/opds/catalog?shelfId="}, {"/magic-shelf/", "api/v1/opds/catalog?magicShelfId="}},
		},
		{name: "COPS", titles: []string{"cops"}, assets: []string{"/scripts/cops.js"}, catalogs: []string{"index.php/feed", "feed.php"}},
	}

	errKavita = advice.New(advice.CopyKavitaAddress, "this is Kavita, whose catalog has an address of its own for each user",
		"copy the OPDS URL from your account's settings in Kavita, and use that")
)

// feedPaths are where sites keep their feeds, the commonest first.
var feedPaths = []string{"feed", "feed.xml", "rss.xml", "index.xml", "atom.xml", "rss", "feed/", "rss/", "atom", "feed.json", "feeds/posts/default"}

// catalogPaths are those of all the servers, for a page whose owner has renamed it.
func catalogPaths() (paths []string) {
	for _, s := range servers {
		paths = append(paths, s.catalogs...)
	}
	return slices.Compact(paths)
}

// listAt returns the address of the list that the page at a path shows, or "".
func (s *server) listAt(pagePath string) string {
	for _, list := range s.lists {
		_, rest, _ := strings.Cut(pagePath, list[0])
		if id, _, _ := strings.Cut(rest, "/"); strings.ContainsAny(id, "0123456789") {
			return list[1] + url.QueryEscape(id)
		}
	}
	return ""
}

// calibreSearch words the virtual library and the search that calibre's page shows. Its catalog takes neither otherwise.
func calibreSearch(shown url.Values) string {
	var terms []string
	if name := shown.Get("vl"); name != "" {
		terms = append(terms, `vl:"`+strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(name)+`"`)
	}
	if search := shown.Get("search"); search != "" {
		terms = append(terms, "("+search+")")
	}
	return strings.Join(terms, " and ")
}

func serverOf(page Page) *server {
	if web.IsCalibre(page.response.Header) {
		return calibre
	}
	// Calibre-Web adds the page's name, as in "Calibre-Web | Login".
	title, _, _ := strings.Cut(strings.ToLower(page.Title), " | ")
	// An application's page may have the name anywhere in its title.
	var words []string
	if page.Anchors == 0 || page.AsksPassword {
		words = strings.FieldsFunc(strings.ToLower(page.Title), func(r rune) bool { return strings.ContainsRune(" ():|", r) })
	}
	for _, s := range servers {
		isName := func(text string) bool { return slices.Contains(s.titles, text) }
		hasAsset := slices.ContainsFunc(page.Assets, func(asset string) bool {
			return slices.ContainsFunc(s.assets, func(part string) bool { return strings.Contains(strings.ToLower(asset), part) })
		})
		if hasAsset || isName(title) || isName(strings.ToLower(page.Application)) || slices.ContainsFunc(words, isName) {
			return s
		}
	}
	return nil
}
