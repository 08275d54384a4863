package azw3

import (
	"slices"
	"strings"

	"readersync/internal/ebook/publication"
)

// verticalWriting is what the style sheets say of it.
type verticalWriting struct {
	anywhere bool
	ofRoot   string // the mode of html or body, if it is vertical
}

// styleRewriter copies CSS without its comments, and changes only what a
// Kindle could not follow. It needs no grammar, so what it does not know stays.
type styleRewriter struct {
	*writer
	from     *publication.File
	rest     string
	out      strings.Builder
	since    int // where in out the present selector or declaration starts
	selector string
	imported []*publication.File
	size     int64 // of all that was read
}

// rewriteStyle takes a sheet, or the style attribute of the named element.
func (w *writer) rewriteStyle(from *publication.File, css, element string) string {
	s := &styleRewriter{writer: w, from: from, rest: css, selector: element, imported: []*publication.File{from}, size: int64(len(css))}
	s.out.Grow(len(css))
	s.run()
	return s.out.String()
}

func (s *styleRewriter) run() {
	for s.rest != "" {
		s.step()
	}
}

func (s *styleRewriter) has(prefix string) bool {
	return len(s.rest) >= len(prefix) && strings.EqualFold(s.rest[:len(prefix)], prefix)
}

func (s *styleRewriter) take(size int) (taken string) {
	size = min(size, len(s.rest))
	taken, s.rest = s.rest[:size], s.rest[size:]
	return taken
}

// takeThrough takes all up to and including end, or all that is left.
func (s *styleRewriter) takeThrough(end string) string {
	if at := strings.Index(s.rest, end); at >= 0 {
		return s.take(at + len(end))
	}
	return s.take(len(s.rest))
}

func (s *styleRewriter) takeSpace() string {
	return s.take(len(s.rest) - len(strings.TrimLeft(s.rest, " \t\r\n")))
}

func (s *styleRewriter) takeString() string {
	i := 1
	for ; i < len(s.rest) && s.rest[i] != s.rest[0] && s.rest[i] != '\n'; i++ {
		if s.rest[i] == '\\' {
			i++
		}
	}
	return s.take(i + 1)
}

// takeAddress takes a string or a url(), and returns it as written and its value.
func (s *styleRewriter) takeAddress() (written, link string) {
	all := s.rest
	if s.has("url(") {
		s.take(len("url("))
		if s.takeSpace(); s.has(`"`) || s.has("'") {
			link = s.takeString()
			s.takeThrough(")")
		} else {
			link = strings.TrimSuffix(s.takeThrough(")"), ")")
		}
	} else if s.has(`"`) || s.has("'") {
		link = s.takeString()
	}
	return all[:len(all)-len(s.rest)], strings.ReplaceAll(strings.Trim(link, `"' `+"\t\r\n"), `\ `, " ")
}

func (s *styleRewriter) step() {
	switch c := s.rest[0]; {
	case c == '"' || c == '\'':
		s.out.WriteString(s.takeString())
	case c == '\\':
		s.out.WriteString(s.take(2))
	case c == '/' && s.has("/*"):
		s.take(2)
		s.takeThrough("*/")
	case c == '@' && s.has("@charset"):
		s.takeThrough(";")
	case c == '@' && s.has("@namespace"):
		s.out.WriteString(s.takeThrough(";"))
		s.since = s.out.Len()
	case c == '@' && s.has("@import"):
		s.importRule()
	case c|0x20 == 'u' && s.has("url("):
		s.url()
	case c == '[' && (s.has("[epub|type") || s.has(`[epub\:type`)):
		s.typeSelector()
	case c == ':' && s.isWritingMode():
		s.writingMode()
	default:
		if c == '{' {
			s.selector = s.out.String()[s.since:]
		}
		if s.out.WriteString(s.take(1)); c == '{' || c == '}' || c == ';' {
			s.since = s.out.Len()
		}
	}
}

// importRule puts a sheet in the place of the rule that imports it, so that a
// reader has no flow to find but those that the page names.
func (s *styleRewriter) importRule() {
	const most = 32
	s.take(len("@import"))
	s.takeSpace()
	_, link := s.takeAddress()
	media := strings.TrimSpace(strings.TrimSuffix(s.takeThrough(";"), ";"))
	f := s.findSheet(s.from, link)
	switch {
	case f == nil || slices.Contains(s.imported, f):
		return
	case len(s.imported) > most || s.size+f.Size > maxSheet:
		s.job.Warn("the style sheet %s is past the limit on those that one may import, and is left out", link)
		return
	}
	from, rest := s.from, s.rest
	s.from, s.rest, s.imported, s.size = f, s.readSheet(f), append(s.imported, f), s.size+f.Size
	if media != "" && media != "all" && media != "screen" {
		s.rest = "@media " + media + " {\n" + s.rest + "\n}"
	}
	s.run()
	s.from, s.rest = from, rest
}

func (s *styleRewriter) url() {
	written, link := s.takeAddress()
	var address string
	if link != "" && link[0] != '#' {
		address = s.embed(s.from, link)
	}
	if address == "" {
		s.out.WriteString(written)
		return
	}
	s.out.WriteString("url(" + address + ")")
	// A font may not be in the format that it came in.
	if space := s.takeSpace(); s.has("format(") {
		s.takeThrough(")")
	} else {
		s.out.WriteString(space)
	}
}

// typeSelector makes a class, which weighs the same, of a test of epub:type.
// A Kindle's renderer is not known to follow namespaces.
func (s *styleRewriter) typeSelector() {
	selector := s.takeThrough("]")
	name, value, _ := strings.Cut(strings.TrimSuffix(selector, "]"), "=")
	kinds := strings.Fields(strings.Trim(value, `"' `))
	if !strings.HasSuffix(strings.TrimRight(name, "~ "), "type") || len(kinds) == 0 {
		s.out.WriteString(selector)
		return
	}
	for _, kind := range kinds {
		s.out.WriteString("." + typeClass(kind))
	}
}

func typeClass(kind string) string {
	return "epub-type-" + strings.Map(func(r rune) rune {
		if r|0x20 >= 'a' && r|0x20 <= 'z' || r >= '0' && r <= '9' {
			return r
		}
		return '-'
	}, kind)
}

func (s *styleRewriter) property() string {
	const longest = 100 // Looking further back at each colon would take quadratic time.
	return strings.ToLower(strings.TrimSpace(s.out.String()[max(s.since, s.out.Len()-longest):]))
}

func (s *styleRewriter) isWritingMode() bool { return strings.HasSuffix(s.property(), "writing-mode") }

// writingMode notes the mode, and repeats it under the name that a Kindle's WebKit knows.
func (s *styleRewriter) writingMode() {
	property := s.property()
	size := strings.IndexAny(s.rest, ";}{")
	if size < 0 {
		size = len(s.rest)
	}
	value := s.take(size)
	if s.out.WriteString(value); property != "-webkit-writing-mode" && !s.has("{") {
		s.out.WriteString("; -webkit-writing-mode" + value)
	}
	for _, mode := range [...]string{"vertical-rl", "vertical-lr"} {
		if !strings.Contains(value, mode) {
			continue
		}
		s.flows.vertical.anywhere = true
		for selector := range strings.SplitSeq(s.selector, ",") {
			if selector = strings.TrimSpace(selector); selector == "html" || selector == "body" || selector == ":root" {
				s.flows.vertical.ofRoot = mode
			}
		}
		s.selector = "" // It need not be read again.
	}
}
