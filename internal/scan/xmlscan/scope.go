package xmlscan

import (
	"net/url"
	"strings"
)

const xmlSpace = "http://www.w3.org/XML/1998/namespace"

// scope is an open element and what its content inherits.
type scope struct {
	name     Name
	line     int
	base     *url.URL
	lang     string
	bindings int // How many were in force outside it.
}

type scopes struct {
	outer  scope
	open   []scope
	spaces map[string]string // By prefix.
	hidden []binding         // What each declaration in force replaced.
}

type binding struct{ prefix, space string }

func (s *scopes) current() *scope {
	if len(s.open) == 0 {
		return &s.outer
	}
	return &s.open[len(s.open)-1]
}

// Base returns the address that relative links resolve against here, or nil.
func (s *Scanner) Base() *url.URL { return s.current().base }

// Lang returns the xml:lang in force.
func (s *Scanner) Lang() string { return s.current().lang }

// push opens an element and fills in the namespaces of its names.
func (s *scopes) push(t *Token) {
	e := *s.current()
	e.line, e.bindings = t.Line, len(s.hidden)
	for _, a := range t.Attrs {
		switch name := a.Name; {
		case len(a.Value) > maxScoped:
		case strings.EqualFold(name.Prefix, "xmlns"):
			s.bind(name.Local, a.Value)
		case name.Prefix == "" && strings.EqualFold(name.Local, "xmlns"):
			s.bind("", a.Value)
		case name.sameTag(Name{Prefix: "xml", Local: "lang"}):
			e.lang = strings.TrimSpace(a.Value)
		case name.sameTag(Name{Prefix: "xml", Local: "base"}):
			if base, err := url.Parse(Resolve(e.base, a.Value)); err == nil && strings.TrimSpace(a.Value) != "" && len(base.Path) <= maxScoped {
				e.base = base
			}
		}
	}
	t.Name.Space = s.space(t.Name.Prefix)
	for i := range t.Attrs {
		if name := &t.Attrs[i].Name; name.Prefix != "" {
			name.Space = s.space(name.Prefix)
		}
	}
	e.name = t.Name
	s.open = append(s.open, e)
}

func (s *scopes) space(prefix string) string { return s.spaces[strings.ToLower(prefix)] }

func (s *scopes) bind(prefix, space string) {
	if len(s.hidden) < maxBindings {
		prefix = strings.ToLower(prefix)
		s.hidden = append(s.hidden, binding{prefix, s.spaces[prefix]})
		s.spaces[prefix] = strings.TrimSpace(space)
	}
}

func (s *scopes) pop() Name {
	e := s.current()
	for i := len(s.hidden) - 1; i >= e.bindings; i-- {
		if old := s.hidden[i]; old.space == "" {
			delete(s.spaces, old.prefix)
		} else {
			s.spaces[old.prefix] = old.space
		}
	}
	s.hidden = s.hidden[:e.bindings]
	s.open = s.open[:len(s.open)-1]
	return e.name
}

// Resolve makes a link absolute. One that is empty, absolute already, or has
// no base comes back as it is, but trimmed.
func Resolve(base *url.URL, ref string) string {
	ref = strings.TrimSpace(ref)
	if ref == "" || base == nil || hasScheme(ref) {
		return ref
	}
	parsed, err := url.Parse(ref)
	if err != nil {
		// A bare percent sign, a line break, or a colon in the first segment.
		mended := strings.NewReplacer("%", "%25", "\n", "", "\t", "").Replace(ref)
		if !strings.HasPrefix(mended, "/") {
			mended = "./" + mended
		}
		if parsed, err = url.Parse(mended); err != nil {
			return ref
		}
	}
	return base.ResolveReference(parsed).String()
}

func hasScheme(ref string) bool {
	for i, c := range []byte(ref) {
		switch {
		case c|0x20 >= 'a' && c|0x20 <= 'z':
		case i > 0 && (c >= '0' && c <= '9' || c == '+' || c == '-' || c == '.'):
		default:
			return i > 0 && c == ':'
		}
	}
	return false
}
