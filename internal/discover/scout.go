package discover

import (
	"context"
	"errors"
	"net/url"

	"readersync/feeds"
	"readersync/internal/ebook/format"
	"readersync/internal/scan/sniff"
	"readersync/internal/web"
	"readersync/opds"
)

// maxScoutedPages is enough for a long path and the first book beneath it.
const maxScoutedPages = 12

// finding is what a guest's visit showed of a server.
type finding int

const (
	unknown finding = iota // It ended before a book.
	asked
	neverAsked
)

var errScouted = errors.New("seen enough")

// scout follows a catalog to its first book, or a feed to its first story, until
// the server asks for the login. It fails only if the login is refused, or the
// server did not answer.
func (s *Session) scout(ctx context.Context, doc Document) (finding, error) {
	walking, stop := context.WithCancel(ctx)
	defer stop()
	pages := &scout{session: s.Session, stop: stop}
	var file web.Request
	if doc.Kind == sniff.Catalog {
		file = firstBook(walking, pages, doc, s.selection)
	} else {
		file, pages.seen = pages.firstStory(doc), neverAsked
	}
	switch {
	case file.URL == "" || pages.seen == asked:
	case !pages.isHome(file.URL):
		pages.seen = neverAsked
	default:
		if err := pages.touch(ctx, file); pages.seen != asked && !web.IsPassing(err) {
			pages.seen = neverAsked
		}
	}
	return pages.seen, pages.failure
}

func firstBook(ctx context.Context, pages web.Getter, doc Document, selection opds.Selection) (file web.Request) {
	_, _ = opds.Walk(ctx, pages, doc.Response, selection, func(book opds.Book) error {
		offers, _ := opds.Choose(book.Entry, opds.Preferences{Formats: format.All()})
		if len(offers) == 0 {
			return nil
		}
		file = web.Request{URL: offers[0].URL, NamedBy: book.Page}
		return errScouted
	})
	return file
}

// firstStory finds a file or a page on the feed's own server.
func (s *scout) firstStory(doc Document) (file web.Request) {
	_, _ = feeds.Read(doc.Body, doc.URL, doc.ContentType, func(item feeds.Item) error {
		for _, link := range append(item.Enclosures, feeds.Enclosure{URL: item.URL}) {
			if s.isHome(link.URL) {
				file = web.Request{URL: link.URL, NamedBy: doc.URL.String()}
				return errScouted
			}
		}
		return nil
	})
	return file
}

// scout is a Getter that stops a walk once it has shown enough.
type scout struct {
	session *web.Session
	stop    func()

	requests int
	seen     finding
	failure  error
}

// touch asks for a file's header alone, or for its start if the server has no such request.
func (s *scout) touch(ctx context.Context, file web.Request) error {
	file.File, file.Head = true, true
	_, err := s.Get(ctx, file)
	if kind := web.KindOf(err); s.seen == asked || kind != web.Server && kind != web.NotFound {
		return err
	}
	file.Head = false
	response, err := s.Get(ctx, file)
	if err == nil {
		_ = response.Body.Close()
	}
	return err
}

func (s *scout) Get(ctx context.Context, r web.Request) (*web.Response, error) {
	response, err := s.session.Get(ctx, r)
	s.requests++
	switch {
	case s.session.LoginRecord() != "":
		s.seen = asked
	case !s.isHome(r.URL): // Another server says nothing of this one.
	case web.KindOf(err) == web.Login, isOutage(err):
		s.failure = err
	}
	if s.seen == asked || s.failure != nil || s.requests == maxScoutedPages {
		s.stop()
	}
	return response, err
}

func (s *scout) isHome(address string) bool {
	u, err := url.Parse(address)
	return err == nil && (s.session.Owns(u) || u.Scheme == "http" && u.Host == s.session.Source().Host)
}

// isOutage leaves out of the passing failures a server's error, which one page may give for good.
func isOutage(err error) bool { return web.IsPassing(err) && web.KindOf(err) != web.Server }
