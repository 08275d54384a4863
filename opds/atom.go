package opds

import (
	"cmp"
	"errors"
	"io"
	"net/url"
	"strings"

	"readersync/internal/plain"
	"readersync/internal/scan/dates"
	"readersync/internal/scan/sniff"
	"readersync/internal/scan/textenc"
	"readersync/internal/scan/xmlscan"
)

// readAtom goes by local names, as servers misspell and omit namespaces.
func (p *Page) readAtom(r io.Reader, base *url.URL, contentType string, visit func(Entry) error) error {
	scanner := xmlscan.New(r, xmlscan.Options{ContentType: contentType, Base: base})
	root, err := sniff.Root(scanner)
	if err != nil {
		return err
	}
	switch strings.ToLower(root.Name.Local) {
	case "feed":
		err = p.readFeed(scanner, visit)
	case "entry":
		p.single = true
		err = p.readChild(scanner, root, func(e Entry) error {
			p.Title = e.Title
			return visit(e)
		})
	case "html", "head", "body":
		return errWebPage
	default:
		return errNotCatalog
	}
	if scanner.Truncated() {
		p.warn(warnCut)
	}
	return err
}

// readFeed reads on past the feed's end, which a stray end tag can bring early.
func (p *Page) readFeed(scanner *xmlscan.Scanner, visit func(Entry) error) error {
	for {
		token, err := scanner.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && token.Kind == xmlscan.Start {
			err = p.readChild(scanner, token, visit)
		}
		if err != nil {
			return err
		}
	}
}

func (p *Page) readChild(scanner *xmlscan.Scanner, start xmlscan.Token, visit func(Entry) error) error {
	element, err := scanner.Element(start)
	if errors.Is(err, xmlscan.ErrTooLarge) {
		p.warn(err.Error())
		return nil
	}
	if err != nil {
		return err
	}
	return p.addElement(element, true, visit)
}

// addElement also looks for entries inside the element, where a missing end tag puts them.
func (p *Page) addElement(element *xmlscan.Element, ofFeed bool, visit func(Entry) error) error {
	switch name := strings.ToLower(element.Name.Local); {
	case element.Cut:
	case name == "entry":
		if err := visit(atomEntry(element)); err != nil {
			return err
		}
		ofFeed = false
	case !ofFeed:
	case name == "link":
		p.addLink(atomLink(element))
	case name == "title":
		p.Title = cmp.Or(p.Title, plain.Shorten(atomText(element), maxTitle))
	case name == "id":
		p.id = plain.Shorten(element.Text(), maxTitle)
	case name == "totalresults":
		p.Total = count(element.Text())
	}
	for child := range element.Children() {
		if err := p.addElement(child, ofFeed, visit); err != nil {
			return err
		}
	}
	return nil
}

func atomEntry(element *xmlscan.Element) Entry {
	var reader entryReader
	reader.read(element)
	e := reader.Entry
	e.Title = cmp.Or(e.Title, reader.otherTitle)
	if len(e.Authors) == 0 {
		e.Authors = reader.creators
	}
	e.Summary = cmp.Or(e.Summary, reader.content)
	e.finish(reader.links)
	if len(e.Acquisitions) == 1 && e.Acquisitions[0].Length == 0 {
		e.Acquisitions[0].Modified = cmp.Or(e.Acquisitions[0].Modified, reader.extent)
	}
	return e
}

type entryReader struct {
	Entry
	links                       []wireLink
	creators                    []string
	otherTitle, content, extent string
}

func (r *entryReader) read(parent *xmlscan.Element) {
	for child := range parent.Children() {
		switch strings.ToLower(child.Name.Local) {
		case "id":
			r.ID = cmp.Or(r.ID, child.Text())
		case "title":
			if !strings.EqualFold(child.Name.Prefix, parent.Name.Prefix) {
				r.otherTitle = atomText(child)
			} else {
				r.Title = cmp.Or(r.Title, atomText(child))
			}
		case "link":
			r.links = appendCapped(r.links, atomLink(child))
			r.read(child) // A link that is not closed holds what follows it.
		case "author":
			r.Authors = appendName(r.Authors, textenc.Line(cmp.Or(child.Child("name"), child).Text()))
		case "creator":
			r.creators = appendName(r.creators, textenc.Line(child.Text()))
		case "category", "subject":
			r.Categories = appendName(r.Categories, textenc.Line(cmp.Or(child.Attr("label"), child.Attr("term"), child.Text())))
		case "series":
			r.Series = cmp.Or(r.Series, textenc.Line(cmp.Or(child.Attr("name"), child.Text())))
			r.Index = cmp.Or(r.Index, seriesIndex(child.Attr("position")))
		case "series_index", "seriesindex":
			r.Index = cmp.Or(r.Index, seriesIndex(child.Text()))
		case "meta":
			r.readMeta(cmp.Or(child.Attr("property"), child.Attr("name")), cmp.Or(child.Attr("content"), child.Text()))
		case "extent":
			r.extent = plain.Shorten(textenc.Line(child.Text()), maxTitle)
		case "language":
			r.Language = cmp.Or(r.Language, textenc.Line(child.Text()))
		case "summary":
			r.Summary = description(child)
		case "content":
			r.content = description(child)
			r.readFields(markup(child))
		case "issued", "date":
			r.Year = cmp.Or(r.Year, year(r.dated(child.Text())))
		case "published":
			r.Published, _ = dates.Parse(r.dated(child.Text()))
		case "updated":
			r.Updated, _ = dates.Parse(child.Text())
		}
	}
}

func atomText(element *xmlscan.Element) string {
	if strings.HasSuffix(element.Attr("type"), "html") {
		return description(element)
	}
	return textenc.Line(element.Text())
}

// description takes markup out whatever the declared type, which is often wrong.
func description(element *xmlscan.Element) string { return textenc.Plain(markup(element)) }

func markup(element *xmlscan.Element) string {
	if element.Attr("type") == "xhtml" {
		return element.InnerXML()
	}
	return element.HTML()
}

func atomLink(element *xmlscan.Element) wireLink {
	link := wireLink{
		Acquisition: Acquisition{
			Rel:      relation(strings.Fields(element.Attr("rel"))),
			Type:     strings.TrimSpace(element.Attr("type")),
			URL:      element.Resolve(element.Attr("href")),
			Length:   number(element.Attr("length")),
			Modified: element.Attr("mtime"),
			indirect: atomSteps(element),
		},
		title:      textenc.Line(element.Attr("title")),
		facetGroup: textenc.Line(element.Attr("facetGroup")),
		active:     element.Attr("activeFacet") == "true",
		count:      count(element.Attr("count")),
	}
	amount := element.Child("price")
	link.price = price(amount.Text(), amount.Attr("currencycode"))
	link.availability = element.Child("availability").Attr("status")
	return link
}

func atomSteps(parent *xmlscan.Element) []step {
	var steps []step
	for child := range parent.Children() {
		if strings.EqualFold(child.Name.Local, "indirectAcquisition") {
			steps = appendCapped(steps, step{Type: child.Attr("type"), Child: atomSteps(child)})
		}
	}
	return steps
}
