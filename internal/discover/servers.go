package discover

import (
	"slices"
	"strings"

	"readersync/internal/plain/advice"
	"readersync/internal/web"
)

// server is a book server that people reach by its web pages.
type server struct {
	name string
	// titles are its pages' own, in lower case, and assets are parts of the addresses of its scripts and styles.
	titles, assets []string
	// catalogs are its catalog's addresses, from its front page's folder.
	catalogs []string
}

var (
	calibre    = &server{name: "calibre", titles: []string{"calibre", "calibre library"}, catalogs: []string{"opds"}}
	calibreWeb = &server{
		name: "Calibre-Web", titles: []string{"calibre-web", "calibre web", "calibre-web automated"},
		assets: []string{"/static/js/libs/intention", "/static/css/caliblur"}, catalogs: []string{"opds"},
	}
	kavita = &server{name: "Kavita", titles: []string{"kavita"}}

	servers = []*server{
		calibre, calibreWeb, kavita,
		{name: "Komga", titles: []string{"komga"}, catalogs: []string{"opds/v1.2/catalog"}},
		{name: "BookLore", titles: []string{"booklore", "grimmory"}, catalogs: []string{"api/v1/opds"}},
		{name: "COPS", titles: []string{"cops"}, assets: []string{"/scripts/cops.js"}, catalogs: []string{"index.php/feed", "feed.php"}},
	}

	errKavita = advice.New(advice.CopyKavitaAddress, "this is Kavita, whose catalog has an address of its own for each user",
		"copy the OPDS URL from your account's settings in Kavita, and use that")
)

// feedPaths are where sites keep their feeds, the commonest first.
var feedPaths = []string{"feed", "feed.xml", "rss.xml", "index.xml", "atom.xml", "rss", "feed.json", "feeds/posts/default"}

// catalogPaths are those of all the servers, for a page whose owner has renamed it.
func catalogPaths() (paths []string) {
	for _, s := range servers {
		paths = append(paths, s.catalogs...)
	}
	return slices.Compact(paths)
}

func serverOf(page Page) *server {
	if web.IsCalibre(page.response.Header) {
		return calibre
	}
	// Calibre-Web adds the page's name, as in "Calibre-Web | Login".
	title, _, _ := strings.Cut(strings.ToLower(page.Title), " | ")
	for _, s := range servers {
		hasAsset := slices.ContainsFunc(page.Assets, func(asset string) bool {
			return slices.ContainsFunc(s.assets, func(part string) bool { return strings.Contains(strings.ToLower(asset), part) })
		})
		if hasAsset || slices.Contains(s.titles, title) {
			return s
		}
	}
	return nil
}
