package publication

import (
	"cmp"
	"slices"
	"strings"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/markup"
	"readersync/internal/limits"
)

// Navigation returns the table of contents and the landmarks, whose links
// start at the archive's root. An entry that leads nowhere has no link.
func (b *Book) Navigation() (book.Contents, []book.Landmark) {
	nav, ncx := outline{Book: b}, outline{Book: b}
	if b.Nav != nil {
		nav.warnOf(b.read(b.Nav, markup.ReadPage, nav.visitNav))
	}
	if b.NCX != nil {
		ncx.warnOf(b.read(b.NCX, markup.ReadXML, ncx.visitNCX))
	}
	landmarks := nav.landmarks
	for _, l := range b.guide {
		landmarks = addLandmark(landmarks, l.Kind, l.Title, l.Link)
	}
	if slices.ContainsFunc(nav.contents, func(e book.Entry) bool { return e.Link != "" }) {
		return nav.contents, landmarks
	}
	return ncx.contents, landmarks
}

// addLandmark keeps the first of each kind that readers know.
func addLandmark(landmarks []book.Landmark, kind, title, link string) []book.Landmark {
	switch kind = strings.ToLower(kind); kind {
	case "bodymatter", "start", "other.start":
		kind = "text"
	case "text", "toc", "cover":
	default:
		return landmarks
	}
	if link == "" || slices.ContainsFunc(landmarks, func(l book.Landmark) bool { return l.Kind == kind }) {
		return landmarks
	}
	return append(landmarks, book.Landmark{Kind: kind, Title: cmp.Or(markup.Line(title), kind), Link: link})
}

type outline struct {
	*Book
	contents  book.Contents
	landmarks []book.Landmark
}

func (o *outline) warnOf(err error) {
	if err != nil {
		o.job.Warn("the table of contents is damaged, and may lack entries")
	}
}

func (o *outline) add(title, link string, depth int) {
	if !o.contents.Add(book.Entry{Title: title, Link: link, Depth: max(depth, 0)}) {
		o.job.Warn("the table of contents is past %s, and the rest are left out", limits.Count(book.MaxEntries, "entries"))
	}
}

func (o *outline) visitNav(in *markup.Reader, t *markup.Token) {
	if !t.Is("nav") {
		return
	}
	switch kind := t.LocalAttr("type"); {
	case markup.HasWord(kind, "landmarks"):
		o.readLandmarks(in)
	case len(o.contents) == 0 && (kind == "" || markup.HasWord(kind, "toc")):
		o.readLists(in)
	}
}

func (o *outline) readLandmarks(in *markup.Reader) {
	for t := in.Next(); t != nil && t.Name != "nav"; t = in.Next() {
		if t.Is("a") {
			kinds, link := t.LocalAttr("type"), o.rootLink(o.Nav, t.Attr("href"))
			title := in.Line()
			for kind := range strings.FieldsSeq(kinds) {
				o.landmarks = addLandmark(o.landmarks, kind, title, link)
			}
		}
	}
}

// readLists makes an entry of each list item, from all that precedes its own list.
func (o *outline) readLists(in *markup.Reader) {
	var (
		line           markup.LineBuilder
		link, fallback string
		depth          int
		inItem         bool
	)
	for t := range in.Inside() {
		isList := t.Name == "ol" || t.Name == "ul"
		if inItem && (isList || t.Name == "li") {
			o.add(cmp.Or(line.String(), fallback), link, depth-1)
			inItem = false
		}
		switch {
		case isList && t.Kind == markup.StartTag:
			depth++
		case isList:
			depth--
		case t.Is("li"):
			line, link, fallback, inItem = markup.LineBuilder{}, "", "", true
		case t.Is("a") && link == "":
			link, fallback = o.rootLink(o.Nav, t.Attr("href")), markup.Line(t.Attr("title"))
		case t.Is("img"):
			fallback = cmp.Or(markup.Line(t.Attr("alt")), fallback)
		default:
			line.Add(t)
		}
	}
}

func (o *outline) visitNCX(in *markup.Reader, t *markup.Token) {
	if !t.Is("navMap") {
		return
	}
	var (
		line    markup.LineBuilder
		link    string
		depth   int
		inPoint bool
		labels  int
	)
	for t := range in.Inside() {
		isPoint := strings.EqualFold(markup.Local(t.Name), "navPoint")
		if inPoint && isPoint {
			o.add(line.String(), link, depth-1)
		}
		switch {
		case isPoint && t.Kind == markup.StartTag:
			line, link, labels, inPoint, depth = markup.LineBuilder{}, "", 0, true, depth+1
		case isPoint:
			inPoint, depth = false, depth-1
		case t.Is("content"):
			// Some tools write these as if the NCX lay beside the package document.
			link = cmp.Or(o.rootLink(o.NCX, t.Attr("src")), o.rootLink(o.Package, t.Attr("src")))
		case t.Is("navLabel"):
			labels++
		case labels == 1: // Further labels are translations.
			line.Add(t)
		}
	}
}
