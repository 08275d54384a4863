package discover

import (
	"context"
	"errors"
	"net/url"
	"sync/atomic"

	"readersync/internal/ebook/format"
	"readersync/internal/identity"
	"readersync/internal/plain/advice"
	"readersync/internal/scan/sniff"
	"readersync/internal/web"
	"readersync/opds"
)

// maxScoutedPages is enough for a long path and the first book beneath it.
const maxScoutedPages = 12

var errGuest = advice.New(advice.GiveLogin, "the server did not take the login that has worked before, and would show only what a guest sees",
	"check the server's settings, or remove user and password if it needs none")

// Session is a source's session that never passes a guest's view of its catalog
// or feed for the owner's. A server with anonymous browsing does not ask for a
// login, so the password is sent unasked, as Basic. A server that wants Digest
// must not get that, and may ask only further in: so a catalog is first
// followed, as a guest, as far as one book.
type Session struct {
	*web.Session
	selection opds.Selection
	decided   atomic.Bool
}

// NewSession prepares the requests of a source, whose books are those of the selection.
func NewSession(client *web.Client, access web.Access, selection opds.Selection) (*Session, error) {
	session, err := client.Session(access)
	if err != nil {
		return nil, err
	}
	return &Session{Session: session, selection: selection}, nil
}

// Get is web.Session's, but asks again with the login for the first catalog or feed that came without it.
func (s *Session) Get(ctx context.Context, r web.Request) (*web.Response, error) {
	response, err := s.Session.Get(ctx, r)
	if err != nil || !response.Guest || r.File || r.Once || s.decided.Load() {
		return response, err
	}
	if response.NotModified {
		r.Unless = web.Validators{}
		return s.Get(ctx, r)
	}
	doc, err := Identify(response, s.selection != opds.Selection{})
	if err != nil || !doc.IsSource() {
		return doc.Response, err
	}
	if !s.Owns(doc.URL) {
		return s.moved(doc)
	}
	seen := neverAsked
	if doc.Kind == sniff.Catalog {
		seen, err = s.scout(ctx, doc.Response)
	}
	_ = doc.Body.Close()
	if err != nil {
		return nil, err
	}
	s.decided.Store(true)
	s.OfferLogin(doc.URL)
	if response, err = s.Session.Get(ctx, r); err == nil && response.Guest && s.Recalled() && seen == neverAsked {
		_ = response.Body.Close()
		return nil, errGuest
	}
	return response, err
}

// moved deals with a source that has gone to another origin, where its login may not follow.
func (s *Session) moved(doc Document) (*web.Response, error) {
	if !s.Recalled() {
		return doc.Response, nil
	}
	_ = doc.Body.Close()
	return nil, advice.New(advice.CheckAddress, "it has moved to "+identity.Origin(doc.URL)+
		", where its login is not sent, and would show only what a guest sees", "change the source's address")
}

// finding is what a guest's visit showed of a server.
type finding int

const (
	unknown finding = iota // It ended before a book.
	asked
	neverAsked
)

var errScouted = errors.New("seen enough")

// scout follows a catalog to its first book, until the server asks for the
// login. It fails only if the login is refused, or the server did not answer.
func (s *Session) scout(ctx context.Context, first *web.Response) (finding, error) {
	walking, stop := context.WithCancel(ctx)
	defer stop()
	pages := &scout{session: s.Session, stop: stop}
	var file web.Request
	_, _ = opds.Walk(walking, pages, first, s.selection, func(book opds.Book) error {
		offers, _ := opds.Choose(book.Entry, opds.Preferences{Formats: format.All()})
		if len(offers) == 0 {
			return nil
		}
		file = web.Request{URL: offers[0].URL, NamedBy: book.Page, File: true, Head: true}
		return errScouted
	})
	switch {
	case file.URL == "" || pages.seen == asked:
	case !pages.isHome(file.URL):
		pages.seen = neverAsked
	default:
		if _, err := pages.Get(ctx, file); pages.seen != asked && !web.IsPassing(err) {
			pages.seen = neverAsked
		}
	}
	return pages.seen, pages.failure
}

// scout is a Getter that stops a walk once it has shown enough.
type scout struct {
	session *web.Session
	stop    func()

	requests int
	seen     finding
	failure  error
}

func (s *scout) Get(ctx context.Context, r web.Request) (*web.Response, error) {
	response, err := s.session.Get(ctx, r)
	s.requests++
	switch {
	case s.session.LoginRecord() != "":
		s.seen = asked
	case !s.isHome(r.URL), web.KindOf(err) == web.Server: // One broken page must not stop the source for good.
	case web.KindOf(err) == web.Login, web.IsPassing(err):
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
