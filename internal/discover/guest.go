package discover

import (
	"context"
	"fmt"
	"hash/crc32"
	"net/url"
	"slices"
	"strings"

	"readersync/internal/identity"
	"readersync/internal/plain/advice"
	"readersync/internal/web"
	"readersync/opds"
)

// view sums up the entries that a server shows, in any order.
type view struct {
	entries int
	sum     uint64
}

func (v *view) add(id string) {
	v.entries++
	v.sum += uint64(crc32.ChecksumIEEE([]byte(id)))
}

// Walk is opds.Walk for the session's selection. LoginMatters goes by its last result.
func (s *Session) Walk(ctx context.Context, get web.Getter, first *web.Response, visit func(opds.Book) error) (opds.Listing, error) {
	s.listed = view{}
	listing, err := opds.Walk(ctx, get, first, s.selection, func(book opds.Book) error {
		s.listed.add(book.ID)
		return visit(book)
	})
	if s.WelcomesGuests() && advice.Of(err).Kind == advice.ChoosePath {
		err = fmt.Errorf("%w, or check the password, as the server may take a wrong one for a guest's visit", err)
	}
	return listing, err
}

// LoginMatters reports whether the login showed more of the catalog at an address
// than a guest sees. A server that takes a wrong password or an expired cookie
// for a guest's visit gives no other sign of it.
func (s *Session) LoginMatters(ctx context.Context, catalog *url.URL) (bool, error) {
	if s.RefusedGuest() {
		return true, nil
	}
	guest, err := s.client.Session(web.Access{URL: s.Source().String(), CA: s.access.CA, Pin: s.access.Pin, NamedBy: s.access.NamedBy})
	if err != nil {
		return false, err
	}
	// The address may check the login, and then lead to a catalog that needs none.
	if source := s.Source().String(); !identity.Same(source, catalog.String()) {
		if _, err := foldersAt(ctx, guest, source); isRefusal(err) {
			return true, nil
		}
	}
	matters, err := s.rootDiffers(ctx, guest, catalog)
	if !matters && err == nil {
		matters, err = s.listDiffers(ctx, guest, catalog)
	}
	if isOutage(err) {
		return false, err
	}
	return matters || err != nil, nil
}

func isRefusal(err error) bool {
	return web.KindOf(err) == web.Login || web.KindOf(err) == web.Forbidden
}

// rootDiffers tells a member's empty shelf from a guest's: Calibre-Web, for
// one, shows "Read Books" on its first page to members alone.
func (s *Session) rootDiffers(ctx context.Context, guest web.Getter, catalog *url.URL) (bool, error) {
	root := *catalog
	if before, _, found := strings.Cut(root.Path, "/opds/"); found {
		root.Path, root.RawPath, root.RawQuery = before+"/opds", "", ""
	}
	guests, err := foldersAt(ctx, guest, root.String())
	if isRefusal(err) || isOutage(err) {
		return false, err
	}
	members, err := foldersAt(ctx, s.Session, root.String())
	if isOutage(err) {
		return false, err
	}
	return guests != members, nil
}

func foldersAt(ctx context.Context, get web.Getter, address string) (folders view, err error) {
	response, err := get.Get(ctx, Request(address))
	if err == nil {
		_, err = opds.Browse(ctx, get, response, opds.Selection{}, func(e opds.Entry) error {
			if e.Folder {
				folders.add(identity.LastingList(e.URL))
			}
			return nil
		})
	}
	return folders, err
}

func (s *Session) listDiffers(ctx context.Context, guest web.Getter, catalog *url.URL) (bool, error) {
	first, err := Open(ctx, guest, Request(catalog.String()), true)
	if err != nil {
		return false, err
	}
	var seen view
	listing, err := opds.Walk(ctx, guest, first.Response, s.selection, func(book opds.Book) error {
		if seen.add(book.ID); seen.entries > s.listed.entries {
			return errScouted
		}
		return nil
	})
	if i := slices.IndexFunc(listing.Problems, isOutage); i >= 0 {
		return false, listing.Problems[i]
	}
	return seen != s.listed || !listing.Complete, err
}
