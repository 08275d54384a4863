package opds

import (
	"bufio"
	"errors"
	"io"
	"net/url"
	"strings"

	"readersync/internal/scan/sniff"
	"readersync/internal/scan/textenc"
	"readersync/internal/scan/xmlscan"
)

const warnCut = "a page of the catalog ends too early, so books may be missing; the next sync reads it again"

var (
	errWebPage    = errors.New("the server sent a web page where a catalog should be; check the address and the login, or sign in to the network")
	errNotCatalog = errors.New("the server sent something that is not an OPDS catalog; check the address")
)

// Read streams the entries of one catalog document, a feed or a lone entry in
// OPDS 1 or 2, to visit. They are as the server wrote them, in its order, but
// that OPDS 2's groups come after the feed's own entries. An error from visit
// is returned as it is.
func Read(r io.Reader, base *url.URL, contentType string, visit func(Entry) error) (Page, error) {
	var page Page
	err := page.read(r, base, contentType, visit)
	return page, err
}

// read fills the page as it goes, so that use can see the links so far.
func (p *Page) read(r io.Reader, base *url.URL, contentType string, use func(Entry) error) error {
	if base != nil {
		p.url = base.String()
	}
	p.acquisition = strings.Contains(contentType, "kind=acquisition")
	visit := func(e Entry) error {
		e.Page, e.target.page = p.url, p.url
		return use(e)
	}
	buffered := bufio.NewReader(xmlscan.Limit(r))
	head, err := buffered.Peek(512)
	if err != nil && err != io.EOF {
		return err
	}
	if sniff.IsJSON(head) {
		return p.readJSON(textenc.NewReader(buffered, contentType), base, visit)
	}
	return p.readAtom(buffered, base, contentType, visit)
}
