package preview

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"strings"
	"time"

	"readersync/feeds"
	"readersync/internal/config/opml"
	"readersync/internal/scan/sniff"
	"readersync/internal/web"
	"readersync/internal/web/secret"
	"readersync/opds"
)

// Inspection is how one document was read. Like its items, it holds no secret.
type Inspection struct {
	// Kind is "feed", "catalog" or "opml", or "" if the document is none of them.
	Kind     string
	Title    string
	Warnings []string
}

// InspectedItem is a story, a catalog's entry, or an OPML file's source.
type InspectedItem struct {
	Title, URL string
	// Date is when it was published, else updated, else zero.
	Date    time.Time
	Authors []string
	// Acquisitions is nil outside a catalog, and empty for a navigation entry.
	Acquisitions []InspectedLink
}

// InspectedLink is a way to get a book.
type InspectedLink struct {
	Rel  string `json:"rel"`
	Type string `json:"type"`
	URL  string `json:"url"`
}

// Inspect reads the one feed, catalog page or OPML file that a file name or a
// URL names, and streams its items to visit. It writes nothing and follows no
// link. The error names the target, and holds no secret.
func Inspect(ctx context.Context, client *web.Client, target string, visit func(InspectedItem) error) (Inspection, error) {
	in := inspector{ctx: ctx, visit: visit}
	name := target
	var err error
	if isAddress(target) {
		name, err = openAddress(client, target, &in.secrets, in.readAddress)
	} else {
		err = openFile(target, func(file io.Reader) error { return in.read(file, nil, "", target) })
	}
	in.Title = in.secrets.Content(in.Title)
	for i, warning := range in.Warnings {
		in.Warnings[i] = in.secrets.Text(warning)
	}
	if err != nil && ctx.Err() == nil {
		err = in.secrets.Error(fmt.Errorf("%s: %w", name, err))
	}
	return in.Inspection, err
}

// isAddress also takes "example.org/feed", unless there is such a folder.
func isAddress(target string) bool {
	first, _, hasPath := strings.Cut(strings.TrimSpace(target), "/")
	if _, err := os.Stat(first); err == nil {
		return false
	}
	return hasPath && strings.Index(first, ".") > 0 && !strings.Contains(first, `\`) || strings.Index(first, ":") > 1
}

type inspector struct {
	Inspection
	ctx context.Context
	// noSecrets stays empty, and so hides only the keys in known places.
	secrets, noSecrets secret.Redactor
	visit              func(InspectedItem) error
}

func (in *inspector) readAddress(session *web.Session, address string) error {
	response, err := session.Get(in.ctx, web.Request{URL: address, Accept: opds.Accept})
	if err != nil {
		return err
	}
	defer response.Body.Close()
	base := *response.URL
	base.User = nil
	in.secrets.AddURL(base.String())
	return in.read(response.Body, &base, response.ContentType, base.Path)
}

// openAddress returns what to call the address in an error.
func openAddress(client *web.Client, typed string, secrets *secret.Redactor, read func(*web.Session, string) error) (host string, err error) {
	access := web.Access{URL: typed}
	access.Hide(secrets)
	address, err := web.Normalize(typed)
	if err != nil {
		return "the address", err
	}
	session, err := client.Session(access)
	if err != nil {
		return address.Host, err
	}
	return address.Host, read(session, address.String())
}

func openFile(name string, read func(io.Reader) error) error {
	file, err := os.Open(name)
	if err == nil {
		defer func() { _ = file.Close() }()
		err = read(file)
	}
	var failure *fs.PathError
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return errors.New("there is no such file; check its name, or start an address with https://")
	case errors.As(err, &failure) && failure.Path == name:
		return fmt.Errorf("it cannot be read (%w); name a file that you can open", failure.Err)
	}
	return err
}

func (in *inspector) read(r io.Reader, base *url.URL, contentType, path string) error {
	kind, all, err := sniff.Document(r, contentType, false)
	switch {
	case err != nil:
		return err
	case kind == sniff.Feed:
		return in.readFeed(all, base, contentType)
	case kind == sniff.Catalog:
		return in.readCatalog(all, base, contentType)
	case kind == sniff.OPML, strings.HasSuffix(strings.TrimSuffix(strings.ToLower(path), ".txt"), ".opml"):
		return in.readList(all, contentType)
	case kind == sniff.Page:
		return errors.New("this is a web page, not a feed, a catalog or an OPML file; readersync add finds the feed or catalog that a page links, and inspect --article shows its text")
	}
	if _, err := io.ReadFull(all, make([]byte, 1)); errors.Is(err, io.EOF) {
		return errors.New("it is empty; name a feed, a catalog page or an OPML file")
	}
	return errors.New("this is not a feed, a catalog or an OPML file; check that it is the one you meant")
}

func (in *inspector) readFeed(r io.Reader, base *url.URL, contentType string) error {
	feed, err := feeds.Read(r, base, contentType, func(item feeds.Item) error {
		return in.show(InspectedItem{Title: item.Title, URL: item.URL, Date: cmp.Or(item.Published, item.Updated), Authors: item.Authors})
	})
	in.Inspection = Inspection{Kind: "feed", Title: feed.Title, Warnings: feed.Warnings}
	return err
}

func (in *inspector) readCatalog(r io.Reader, base *url.URL, contentType string) error {
	page, err := opds.Read(r, base, contentType, func(e opds.Entry) error {
		links := make([]InspectedLink, len(e.Acquisitions))
		for i, a := range e.Acquisitions {
			links[i] = InspectedLink{Rel: a.Rel, Type: a.Type, URL: in.secrets.Text(a.URL)}
		}
		return in.show(InspectedItem{Title: e.Title, URL: in.secrets.Text(e.URL), Date: cmp.Or(e.Published, e.Updated), Authors: e.Authors, Acquisitions: links})
	})
	in.Inspection = Inspection{Kind: "catalog", Title: page.Title, Warnings: page.Warnings}
	return err
}

func (in *inspector) readList(r io.Reader, contentType string) error {
	list, err := opml.Read(r, contentType)
	if err != nil {
		return err
	}
	in.Inspection = Inspection{Kind: "opml", Title: list.Title}
	for _, source := range list.Sources() {
		var own secret.Redactor
		own.AddURL(source.URL)
		if err := in.show(InspectedItem{Title: own.Text(source.Text), URL: own.Text(source.URL)}); err != nil {
			return err
		}
	}
	return nil
}

func (in *inspector) show(item InspectedItem) error {
	if err := in.ctx.Err(); err != nil {
		return err
	}
	// A link loses the keys in known places too, but nothing by guessing.
	item.Title, item.URL = in.secrets.Content(item.Title), in.noSecrets.Text(in.secrets.Content(item.URL))
	authors := make([]string, len(item.Authors))
	for i, author := range item.Authors {
		authors[i] = in.secrets.Content(author)
	}
	item.Authors = authors
	return in.visit(item)
}
