package opds

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"readersync/internal/identity"
	"readersync/internal/limits"
	"readersync/internal/scan/sniff"
	"readersync/internal/web"
)

// scope says what the books of a list are.
type scope struct {
	shelf bool
	// subscriptions marks the feed of all subscriptions, and periodical the feeds of one.
	subscriptions bool
	periodical    string
}

func scopeOf(l Link) scope {
	return scope{shelf: isShelf(l), subscriptions: l.rel == relSubscriptions}
}

// list is one feed being read, page by page.
type list struct {
	*walker
	link  Link
	scope scope
	level int

	paging paging
	// folders and news are the links of the page in hand.
	folders, news                   []Link
	hasSeries, hasFolders, hasBooks bool
	title                           string // The first page's, as later ones may add their number.
}

func (w *walker) newList(link Link, s scope, level int) *list {
	w.queued.add(identity.Page(link.URL))
	return &list{walker: w, link: link, scope: s, level: level, paging: newPaging()}
}

// walkList reads a feed and all beneath it. It returns only ErrEnough and errStop.
func (w *walker) walkList(ctx context.Context, link Link, s scope, level int) error {
	if isNews(link.mediaType) {
		w.addNews(link)
		return nil
	}
	response, err := w.fetch(ctx, link)
	if IsEmptyList(link.URL, err) {
		w.listed = true
		w.newList(link, s, level).begin(&Page{url: link.URL})
		return nil
	}
	if err == nil && (s.subscriptions || s.periodical != "") {
		var news bool
		if news, err = w.divertNews(link, response); news {
			return nil
		}
	}
	l, page := w.newList(link, s, level), new(Page)
	if err == nil {
		err = l.readPage(page, response)
	}
	if errors.Is(err, ErrEnough) {
		l.begin(page)
	}
	if err == nil && l.hasFolders && sameFeed(page.url, page.start) && !sameFeed(page.url, link.URL) {
		err = errOtherList // It was sent back to the root.
	}
	if err != nil {
		return w.failed(ctx, link.Title, err)
	}
	return l.continueFrom(ctx, page)
}

// divertNews takes a subscription that proves to be news. It closes the
// response unless that is still to be read.
func (w *walker) divertNews(link Link, response *web.Response) (bool, error) {
	kind, body, err := sniff.Body(response.Body, response.ContentType, true)
	if err != nil || kind != sniff.Feed && kind != sniff.OPML {
		response.Body = body
		return false, err
	}
	body.Close()
	w.addNewsLink(NewsLink{Title: link.Title, URL: link.URL, List: kind == sniff.OPML})
	return true, nil
}

func (w *walker) addNews(links ...Link) {
	for _, l := range links {
		w.addNewsLink(NewsLink{Title: l.Title, URL: l.URL, List: sniff.OfType(l.mediaType) == sniff.OPML})
	}
}

func (w *walker) addNewsLink(link NewsLink) {
	switch {
	case slices.ContainsFunc(w.listing.News, func(known NewsLink) bool { return known.URL == link.URL }):
	case len(w.listing.News) == maxPerPage:
		w.report("", errManyFeeds)
	default:
		w.listing.News = append(w.listing.News, link)
	}
}

var errManyFeeds = errors.New("the subscriptions name more than " + limits.Count(maxPerPage, "news feeds") + "; cancel some")

func (l *list) readPage(page *Page, response *web.Response) error {
	l.outages = 0
	// A proxy that is set up wrongly gives later pages another origin, to which no login goes.
	if response.Foreign && !identity.SameOrigin(response.URL, parse(l.link.URL)) {
		l.note(noteGuest)
	}
	return page.consume(response, func(e Entry) error { return l.add(page, e) })
}

func (l *list) add(page *Page, e Entry) error {
	l.paging.add(e)
	l.hasFolders, l.hasBooks = l.hasFolders || e.Folder, l.hasBooks || e.publication
	if news, ok := e.newsLink(); ok {
		if len(l.news) <= maxPerPage {
			l.news = append(l.news, news)
		}
		return nil
	}
	switch {
	case e.publication:
		return l.addBook(page, e)
	case !e.Folder, isRandom(e.target), isCalibreLibrary(e):
	case len(l.folders) > maxPages: // The limit is met before these are.
	case l.queued.add(identity.Page(e.URL)):
		l.folders = append(l.folders, e.target)
	}
	return nil
}

// newsLink returns where an entry leads, if that is surely news.
func (e Entry) newsLink() (Link, bool) {
	if len(e.Acquisitions) == 1 {
		a := e.Acquisitions[0]
		return Link{Title: e.Title, URL: a.URL, mediaType: a.Type}, a.isFree() && isNews(a.Type)
	}
	return e.target, e.Folder && isNews(e.target.mediaType)
}

func (l *list) addBook(page *Page, e Entry) error {
	book := Book{Entry: e, Shelf: l.isShelf(page), Subscription: l.scope.periodical}
	if !l.scope.subscriptions {
		page.addSeries(&book.Entry, l.link)
		return l.offer(book)
	}
	l.hasSeries = l.hasSeries || e.Series != ""
	l.title = cmp.Or(l.title, page.Title, l.link.Title, listTitle(relSubscriptions))
	book.Subscription = cmp.Or(e.Series, l.title)
	err := l.offer(book)
	if errors.Is(err, ErrEnough) && (l.hasSeries || len(l.folders)+len(l.news) > 0) {
		// Other periodicals share this feed.
		l.finished.add(book.Subscription)
		return nil
	}
	return err
}

func (l *list) isShelf(page *Page) bool {
	return l.scope.shelf || isShelfTitle(page.Title) && !isSubject(page.url)
}

// contents says what the list's first page holds, if that is one kind of thing.
func (l *list) contents() string {
	switch {
	case l.hasBooks == l.hasFolders, l.scope.subscriptions:
		return ""
	case l.hasBooks:
		return "books"
	}
	return "folders"
}

// begin tells the listing what sort of list the source has led to.
func (l *list) begin(first *Page) {
	if l.level == 0 {
		l.listing.Mark = strings.TrimSpace(l.listing.Mark + " " + first.mark(l.contents()))
		l.listing.Window = l.listing.Window || !l.isShelf(first) && !l.scope.subscriptions && isWindow(l.link, first)
	}
}

// continueFrom goes on from a first page whose entries have been added.
func (l *list) continueFrom(ctx context.Context, first *Page) error {
	l.begin(first)
	for page := first; ; {
		l.listed = l.listed || len(l.folders) == 0 && len(page.Warnings) == 0
		if onlyNews := l.level == 0 && len(l.books)+len(l.folders) == 0; l.scope.subscriptions || onlyNews {
			l.addNews(append(l.news, page.newsLists...)...)
		}
		l.news = nil
		more := l.paging.turn(page, func(problem error) { l.report(l.link.Title, problem) })
		l.listing.Complete = l.listing.Complete && !l.paging.doubtful
		if short := l.paging.shortfall(first); !more && short != "" {
			l.note(short)
		}
		err := l.descend(ctx, page)
		if err != nil || !more {
			return err
		}
		if page, err = l.readNext(ctx, first, page); err != nil {
			return l.failed(ctx, l.link.Title, err)
		}
	}
}

// readNext reads the page that follows last, unless the server answers with another list.
func (l *list) readNext(ctx context.Context, first, last *Page) (*Page, error) {
	l.queued.add(identity.Page(last.Next))
	response, err := l.fetch(ctx, last.next())
	if err != nil {
		return nil, err
	}
	if isRedirectedAway(last.Next, response.URL.String()) {
		response.Body.Close()
		return nil, errOtherList
	}
	page, hadFolders := new(Page), l.hasFolders
	switch err := l.readPage(page, response); {
	case err != nil:
		return nil, err
	case page.isStart() && !sameFeed(first.self, first.start) && !first.isStart():
		return nil, errOtherList
	case !hadFolders && l.paging.size > 0 && l.paging.size == len(l.folders) && page.Next == "":
		l.folders = nil // A menu, which may lead to the whole catalog.
		l.note(noteOtherList)
	case page.seemsOtherThan(first):
		l.note(noteOtherList)
	}
	return page, nil
}

func (l *list) descend(ctx context.Context, page *Page) error {
	folders := l.folders
	l.folders = nil
	for _, folder := range folders {
		if key := identity.Page(folder.URL); page.menus && !l.scope.subscriptions || key == identity.Page(page.start) || key == identity.Page(page.up) {
			continue
		}
		if l.level == maxLevels {
			l.report("", errManyLevels)
			return nil
		}
		inner := l.scope
		inner.shelf = l.isShelf(page) || isShelf(folder)
		if l.scope.subscriptions {
			inner = scope{periodical: cmp.Or(folder.Title, page.Title, listTitle(relSubscriptions))}
		}
		err := l.walkList(ctx, folder, inner, l.level+1)
		if err != nil && (!l.scope.subscriptions || !errors.Is(err, ErrEnough)) {
			return err
		}
	}
	return nil
}
