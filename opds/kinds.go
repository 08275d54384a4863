package opds

import (
	"path"
	"slices"
	"strings"
)

// Kinds of list are known by their addresses where possible, as servers translate their titles.

const (
	calibreNewest = "/navcatalog/4f6e6577657374"
	// calibreWebID is the id of every list of books on every Calibre-Web.
	calibreWebID = "urn:uuid:2853dacf-ed79-42f5-8e8a-a7bb3d1ae6a2"
)

func lowerPath(address string) string {
	return strings.TrimSuffix(strings.ToLower(parse(address).Path), "/")
}

// newestScore says how surely a root's link leads to its newest books; 0 is not at all.
func newestScore(l Link) int {
	where, query := lowerPath(l.URL), parse(l.URL).Query()
	habits := []string{
		calibreNewest,
		"/opds/new",         // Calibre-Web, Flibusta
		"/recently-added",   // Kavita
		"/books/latest",     // Komga, Stump
		"/recent",           // BookLore, COPS
		"/new-releases",     // Standard Ebooks
		"/bookmarks/unread", // Readeck
	}
	titles := []string{"new", "newest", "newbooks", "newestbooks", "newreleases", "newarrivals", "newpublications",
		"latest", "latestbooks", "recent", "recentbooks", "recentlyadded", "recentlyaddedbooks", "recentadditions"}
	byHabit := slices.ContainsFunc(habits, func(habit string) bool { return strings.HasSuffix(where, habit) }) ||
		query.Get("sort_order") == "release_date" || // Gutenberg
		query.Get("page") == "10" && strings.HasSuffix(where, "/feed.php") // COPS before 3
	switch {
	case isNews(l.mediaType):
		return 0
	case l.rel == relNew && byHabit:
		return 6
	case l.rel == relNew:
		return 5
	case byHabit:
		return 4
	case slices.Contains(titles, squeeze(bareTitle(l.Title))):
		return 3
	case l.rel == relCrawlable: // It lists the newest first.
		return 2
	case strings.HasSuffix(where, "/series/latest"): // Stump may have no list of new books.
		return 1
	}
	return 0
}

// isWindow reports whether a list, given its first page, may hold only the newest of the server's books.
func isWindow(l Link, first *Page) bool {
	where := lowerPath(first.url)
	switch {
	case l.rel == relCrawlable, strings.HasSuffix(where, calibreNewest), first.id == calibreWebID:
		return false // These go on to the oldest book.
	case strings.HasSuffix(where, "/bookmarks/unread"):
		return false // What leaves it has been read.
	}
	name := path.Base(where)
	return newestScore(l) > 0 || newestScore(Link{URL: first.url, Title: first.Title}) > 0 ||
		isNewestName(strings.TrimSuffix(name, path.Ext(name))) || isNewestName(l.Title) || isNewestName(first.Title) ||
		speaksOfNewest(l.Title+" "+first.Title+" "+name+" "+parse(first.url).RawQuery) ||
		slices.ContainsFunc(first.Lists, func(own Link) bool { return own.rel == relNew && sameFeed(own.URL, first.url) })
}

// speaksOfNewest may be wrong, which only makes `mirror` slower to remove.
func speaksOfNewest(text string) bool {
	text = strings.ToLower(text)
	return slices.ContainsFunc([]string{
		"newest", "latest", "recent", "récent", "recient", "new this", "neuzug", "neueste", "nouveaut", "novedad", "novità", "nieuwste", "новинки", "最新", "新着",
	}, func(word string) bool { return strings.Contains(text, word) })
}

func isNewestName(name string) bool {
	name = lettersOf(name)
	return name == "new" || slices.ContainsFunc([]string{"newest", "latest", "recent", "newbooks", "newarrivals", "newreleases", "justadded"},
		func(start string) bool { return strings.HasPrefix(name, start) })
}

// isShelf reports whether the server calls a list, or a folder of lists, a shelf or a reading list.
func isShelf(l Link) bool {
	where := lowerPath(l.URL)
	if isSubject(l.URL) {
		return false
	}
	for name := range parse(l.URL).Query() {
		if isShelfName(strings.TrimSuffix(strings.ToLower(name), "id")) { // BookLore
			return true
		}
	}
	return l.rel == relShelf || isShelfTitle(l.Title) || slices.ContainsFunc(strings.Split(where, "/"), isShelfName)
}

// isSubject spots Gutenberg's "bookshelves", which hold thousands of books.
func isSubject(address string) bool { return strings.Contains(lowerPath(address), "/ebooks/bookshel") }

func isShelfName(name string) bool {
	name = strings.TrimSuffix(lettersOf(name), "index")
	for _, word := range []string{"all", "my", "your", "magic", "book"} {
		name = strings.TrimPrefix(name, word)
	}
	return slices.Contains([]string{
		"shelf", "shelves", "readinglist", "readinglists", "readlist", "readlists", "wanttoread",
		"regale", "bücherregale", "leseliste", "leselisten", "étagère", "étagères", "listedelecture", "listesdelecture",
		"estantería", "estanterías", "listadelectura", "listasdelectura", "scaffale", "scaffali", "boekenplanken", "полки", "书架", "本棚",
	}, name)
}

// isShelfTitle knows "Public Shelves", "Summer reading list" and "Shelf: Sea", but not "Shelf Life".
func isShelfTitle(title string) bool {
	const longestName = 3 // In words.
	before, _, _ := strings.Cut(bareTitle(title), ":")
	words := strings.Fields(bareTitle(title))
	for count := 1; count <= min(longestName, len(words)); count++ {
		if isShelfName(strings.Join(words[len(words)-count:], "")) {
			return true
		}
	}
	return isShelfName(before)
}

// isRandom spots the lists that differ on every request.
func isRandom(l Link) bool {
	u := parse(strings.ToLower(l.URL))
	for name, values := range u.Query() {
		if (strings.Contains(name, "sort") || strings.Contains(name, "order")) && slices.Contains(values, "random") {
			return true
		}
	}
	where := strings.TrimSuffix(strings.TrimSuffix(u.Path, "/"), path.Ext(u.Path))
	title := squeeze(l.Title)
	return strings.HasSuffix(where, "/random") || strings.HasSuffix(where, "/opds/discover") || strings.HasSuffix(where, "/opds/surprise") ||
		strings.HasSuffix(l.rel, "/random") || title == "randombooks" || title == "surpriseme"
}
