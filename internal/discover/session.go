package discover

import (
	"context"
	"sync/atomic"

	"readersync/internal/identity"
	"readersync/internal/plain/advice"
	"readersync/internal/web"
	"readersync/opds"
)

var errGuest = advice.New(advice.GiveLogin, "the server did not take the login that has worked before, and would show only what a guest sees",
	"check the server's settings, or remove user and password if it needs none")

// Session is a source's session that never passes a guest's view of its catalog
// or feed for the owner's. A server with anonymous browsing does not ask for a
// login, so the password is sent unasked, as Basic. A server that wants Digest
// must not get that, and may ask only further in: so a source is first
// followed, as a guest, as far as one book or story.
type Session struct {
	*web.Session
	client    *web.Client
	access    web.Access
	selection opds.Selection
	decided   atomic.Bool
	listed    view
}

// NewSession prepares the requests of a source, whose books are those of the selection.
func NewSession(client *web.Client, access web.Access, selection opds.Selection) (*Session, error) {
	session, err := client.Session(access)
	if err != nil {
		return nil, err
	}
	return &Session{Session: session, client: client, access: access, selection: selection}, nil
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
	seen, err := s.scout(ctx, doc)
	_ = doc.Body.Close()
	if err != nil {
		return nil, err
	}
	s.decided.Store(true)
	wasClosed := s.Recalled() && !s.WelcomesGuests()
	s.OfferLogin(doc.URL)
	if response, err = s.Session.Get(ctx, r); err == nil && response.Guest && wasClosed && seen == neverAsked {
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
