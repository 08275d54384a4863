// Package sniff tells what a document is from its first bytes, and finds the
// catalogs and feeds that a web page points to.
package sniff

import (
	"bytes"
	"errors"
	"io"
	"strings"

	"readersync/internal/scan/textenc"
	"readersync/internal/scan/xmlscan"
)

// Kind is a sort of document.
type Kind int

// The kinds of document.
const (
	Other   Kind = iota // A book, an archive or junk.
	Catalog             // An OPDS 1 or 2 feed or entry.
	Feed                // News.
	OPML                // A list of sources.
	Page                // HTML.
)

const (
	headSize = 1 << 10
	maxBytes = 256 << 10
	// maxStrayTags is how much of a script's warnings may precede the root element.
	maxStrayTags = 24
)

// Document tells what r holds, and returns a reader of all of it. The hint
// only decides an Atom feed that shows nothing either way.
func Document(r io.Reader, contentType string, catalogHint bool) (Kind, io.Reader, error) {
	seen := &recorder{source: r}
	head := make([]byte, headSize)
	n, _ := io.ReadFull(seen, head) // The recorder keeps the error.
	head = head[:n]
	all := io.MultiReader(bytes.NewReader(head), io.LimitReader(seen, maxBytes))

	kind := Other
	switch {
	case isBinary(head):
	case IsJSON(head):
		kind = jsonKind(textenc.NewReader(all, contentType))
	default:
		kind = markupKind(all, head, contentType, catalogHint)
	}
	return kind, io.MultiReader(&seen.copy, r), seen.err
}

// Body is Document for a response's body. It closes the body if it fails.
func Body(body io.ReadCloser, contentType string, catalogHint bool) (Kind, io.ReadCloser, error) {
	kind, all, err := Document(body, contentType, catalogHint)
	if err != nil {
		_ = body.Close()
		return kind, nil, err
	}
	return kind, struct {
		io.Reader
		io.Closer
	}{all, body}, nil
}

// recorder keeps what was read, and the reason why reading failed.
type recorder struct {
	source io.Reader
	copy   bytes.Buffer
	err    error
}

func (r *recorder) Read(p []byte) (int, error) {
	if r.err != nil {
		return 0, r.err
	}
	n, err := r.source.Read(p)
	r.copy.Write(p[:n])
	if err != io.EOF {
		r.err = err
	}
	return n, err
}

// isBinary keeps the markup inside a book or an archive from being taken for the document's.
func isBinary(head []byte) bool {
	for _, magic := range []string{"PK\x03\x04", "%PDF", "Rar!", "7z\xbc\xaf", "\x1f\x8b", `{\rtf`, "AT&TFORM"} {
		if bytes.HasPrefix(head, []byte(magic)) {
			return true
		}
	}
	return !startsWithTag(head) && bytes.Contains(head, []byte{0, 0})
}

// trimLead drops white space, byte-order marks and the zeros of UTF-16.
func trimLead(head []byte) []byte {
	for len(head) > 0 && strings.IndexByte(" \t\r\n\x00\xef\xbb\xbf\xfe\xff", head[0]) >= 0 {
		head = head[1:]
	}
	return head
}

func startsWithTag(head []byte) bool { return bytes.HasPrefix(trimLead(head), []byte("<")) }

// IsJSON reports whether a document that begins with head is a JSON object.
func IsJSON(head []byte) bool { return bytes.HasPrefix(trimLead(head), []byte("{")) }

func markupKind(r io.Reader, head []byte, contentType string, catalogHint bool) Kind {
	scanner := xmlscan.New(r, xmlscan.Options{ContentType: contentType})
	switch root, _ := Root(scanner); strings.ToLower(root.Name.Local) {
	case "feed":
		return atomKind(scanner, contentType, catalogHint)
	case "entry":
		return Catalog
	case "rss", "rdf", "channel", "ibl":
		return Feed
	case "opml":
		return OPML
	case "html", "head", "body":
		return Page
	case "fictionbook":
		return Other
	}
	if bytes.Contains(bytes.ToLower(head), []byte("<!doctype html")) || startsWithTag(head) && strings.Contains(strings.ToLower(contentType), "html") {
		return Page
	}
	return Other
}

// Root returns the start of the first element that is the root of a known kind
// of document, or the zero Token if none comes soon.
func Root(scanner *xmlscan.Scanner) (xmlscan.Token, error) {
	for strays := 0; strays < maxStrayTags; {
		token, err := scanner.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return xmlscan.Token{}, err
		}
		if token.Kind != xmlscan.Start {
			continue
		}
		switch strings.ToLower(token.Name.Local) {
		case "feed", "entry", "rss", "rdf", "channel", "ibl", "opml", "html", "head", "body", "fictionbook":
			return token, nil
		}
		strays++
	}
	return xmlscan.Token{}, nil
}
