package config

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"strings"

	"readersync/internal/config/opml"
	"readersync/internal/limits"
)

const (
	maxIncludeDepth = 5
	maxLists        = 200
)

// include reads the list that an outline names, in the outline's place.
func (l *loader) include(ctx context.Context, in *list, entry opml.Entry) {
	child, err := in.locate(entry.Address())
	name := entry.Label()
	switch {
	case name != "":
	case err == nil:
		name = child.name
	default:
		name = "Untitled"
	}
	fail := func(err error) {
		l.report(Problem{File: in.name, Line: entry.Line, Source: name, Text: err.Error(), Failed: true})
	}
	if err == nil {
		err = l.admit(in, child)
	}
	if err != nil {
		fail(err)
		return
	}
	fetched, ok := l.resolveSettings(in, entry, name, child.address)
	if !ok || l.read[child.key] {
		return
	}
	child.includer, child.depth, child.edition = in, in.depth+1, in.editionOf(entry)
	child.inherited, child.pin = passedIntoLists(in.settingsOf(entry)), fetched.Access.Pin

	var document *opml.Document
	switch {
	case child.address == nil:
		document, err = parseFile(child.key)
	case l.Fetch == nil:
		l.config.Partial, l.config.Unfetched = true, append(l.config.Unfetched, fetched)
		return
	default:
		child.name = name
		document, err = l.fetch(ctx, fetched)
	}
	l.read[child.key] = true
	switch broken := (*opml.Error)(nil); {
	case isMissing(err):
		fail(fmt.Errorf("the list %s does not exist; correct its url, or copy the file there", child.name))
	case errors.As(err, &broken):
		fail(Unusable(child.name, err))
	case err != nil:
		fail(err)
	default:
		l.take(ctx, child, document)
	}
}

// admit applies the limits on lists.
func (l *loader) admit(in, child *list) error {
	for outer := in; outer != nil; outer = outer.includer {
		if outer.key == child.key {
			return errors.New("this list includes itself, directly or through others; take one include out to end the cycle")
		}
	}
	switch {
	case in.depth >= maxIncludeDepth:
		return fmt.Errorf("lists are included deeper than the limit of %d; include this one nearer the top", maxIncludeDepth)
	case len(l.found) >= opml.MaxOutlines:
		return fmt.Errorf("the lists before this one already hold %s; leave some out", limits.Count(opml.MaxOutlines, "sources"))
	case len(l.read) > maxLists:
		return fmt.Errorf("more lists are included than the limit of %d; merge some of them", maxLists)
	}
	return nil
}

func (l *loader) fetch(ctx context.Context, from Source) (*opml.Document, error) {
	good := func(r io.Reader) error {
		_, err := opml.Read(r, "")
		return err
	}
	body, err := l.Fetch(ctx, from.Access.URL, from.Access.NamedBy, from.Access, good)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	return opml.Read(body, "")
}

// locate tells whether an include names a file or an address. Whatever a remote
// list names is an address.
func (in *list) locate(typed string) (*list, error) {
	if in.address != nil && strings.HasPrefix(strings.ToLower(typed), "file:") {
		return nil, errors.New("a list from the web cannot name a local file; give a web address")
	}
	if in.address == nil && !strings.Contains(typed, "://") {
		path := localPath(in.dir, typed)
		if _, err := os.Stat(path); err != nil {
			if unescaped, err := url.PathUnescape(typed); err == nil {
				path = localPath(in.dir, unescaped)
			}
		}
		if _, err := os.Stat(path); err == nil || !beginsWithHost(typed) {
			return localList(path), nil
		}
	}
	address, err := in.resolve(typed)
	if err != nil {
		return nil, err
	}
	return &list{name: opml.HostName(address), key: address.String(), address: address}, nil
}

// beginsWithHost tells "example.org/list.opml" from "lists/news.opml" and "news.opml".
func beginsWithHost(typed string) bool {
	first, _, more := strings.Cut(typed, "/")
	isDrive := len(first) == 2 && first[1] == ':'
	return (more || strings.Contains(first, "@")) && !isDrive && (first == "localhost" || strings.ContainsAny(first, ".:")) &&
		!strings.HasPrefix(first, ".") && !strings.Contains(first, `\`)
}

// resolve reads an address typed in this list. In a remote one it may be relative.
func (in *list) resolve(typed string) (*url.URL, error) {
	if in.address == nil {
		return ParseAddress(typed)
	}
	if !strings.Contains(typed, "://") && !beginsWithHost(typed) {
		base := *in.address
		base.User = nil
		if address, err := base.Parse(typed); err == nil {
			typed = address.String()
		}
	}
	return opml.ParseURL(typed)
}

// editionOf returns the top-level folder that an entry ends up in, or "". An
// include is no folder itself: its list's folders stay editions.
func (in *list) editionOf(entry opml.Entry) string {
	if in.edition == "" && entry.Folder != nil {
		return entry.Folder.Name()
	}
	return in.edition
}
