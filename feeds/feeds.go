// Package feeds reads RSS, Atom, JSON Feed and Info Bite List into one model
// of items, with the publisher's refresh hints. It streams, and knows no disk.
package feeds

import (
	"errors"
	"io"
	"net/url"
	"slices"
	"time"

	"readersync/internal/scan/textenc"
	"readersync/internal/scan/xmlscan"
)

// Feed is what a document says about itself.
type Feed struct {
	Title    string
	URL      string // Of its web site.
	Language string
	Hints    Hints
	Warnings []string // What was wrong with it, in sentences for the user.
}

// Item is one story. Any field may be empty.
type Item struct {
	GUID  string
	Title string // Plain text.
	URL   string
	// Comments is the page where the item is discussed, and External a page elsewhere that it is about.
	Comments, External string
	Authors            []string
	Categories         []string

	Published, Updated time.Time
	// Release is when the item may first be shown.
	Release time.Time

	// Summary and Content are HTML as published, not yet made safe.
	Summary, Content string
	Base             string // For relative links in them.
	Language         string

	Channel    string // The title of its channel in an Info Bite List.
	Pictures   []Picture
	Enclosures []Enclosure
}

// Picture is an illustration that is listed beside an item's text.
type Picture struct{ URL, Caption string }

// Enclosure is a file that comes with an item.
type Enclosure struct {
	URL, Type string
	Length    int64 // In bytes, or 0 if unknown.
}

const maxWarnings = 8

// Read calls visit with each item of a feed, in document order, and stops at
// visit's first error, which it returns as it is. A truncated or malformed
// feed gives the items that can be read, and a warning. Base, the feed's own
// address, may be nil.
func Read(r io.Reader, base *url.URL, contentType string, visit func(Item) error) (Feed, error) {
	out := &output{base: base, visit: visit}
	text := textenc.NewReader(xmlscan.Limit(r), contentType)
	var err error
	if document, isJSON := peekJSON(text); isJSON {
		err = readJSON(document, out)
	} else {
		err = readXML(xmlscan.New(document, xmlscan.Options{Base: base, Decoded: true}), out)
	}
	return out.feed, err
}

// output receives what a format's reader finds.
type output struct {
	feed  Feed
	base  *url.URL
	visit func(Item) error
}

func (o *output) warn(text string) {
	if len(o.feed.Warnings) < maxWarnings && !slices.Contains(o.feed.Warnings, text) {
		o.feed.Warnings = append(o.feed.Warnings, text)
	}
}

func (o *output) warnTruncated() {
	o.warn("the feed is cut off, so its last stories may be missing; tell its publisher if this lasts")
}

// skipped turns the error of an entry that is past a limit into a warning.
func (o *output) skipped(err error) error {
	if errors.Is(err, xmlscan.ErrTooLarge) {
		o.warn(err.Error())
		return nil
	}
	return err
}

func notAFeed(what string) error {
	return errors.New("this is " + what + ", not a news feed; check the address")
}
