package book

import (
	"strconv"
	"strings"

	"readersync/internal/ebook/markup"
)

// Metadata describes a book. Any field may be empty.
type Metadata struct {
	// ID is a UUID.
	ID                     string
	Title                  string
	Authors                []string
	Series, SeriesIndex    string
	Language               string
	Publisher, Description string
	Date                   string // as in 2006-01-02, or the start of that, or with a time
	ISBN                   string
	Subjects               []string
	// Direction is that in which the pages turn: "ltr" or "rtl".
	Direction string
	// WritingMode is a value of the CSS property, for the book as a whole.
	WritingMode string
	// Fixed is set for pages that do not reflow, and Comic if each is one picture.
	Fixed, Comic bool
	// PageSize is that of fixed pages.
	PageSize Size
}

// Size is a width and a height in pixels.
type Size struct{ Width, Height int }

// Fill takes the title, authors and series from other where m has none.
func (m *Metadata) Fill(other Metadata) {
	if m.Title == "" {
		m.Title = markup.Line(other.Title)
	}
	if len(m.Authors) == 0 {
		for _, author := range other.Authors {
			m.AddAuthor(author)
		}
	}
	if m.Series == "" {
		m.SetSeries(other.Series, other.SeriesIndex)
	}
}

// maxNames bounds a book's authors, and its subjects.
const maxNames = 32

// AddAuthor adds a name, unless it is empty or there are too many.
func (m *Metadata) AddAuthor(name string) { m.Authors = addName(m.Authors, name) }

// AddSubject is AddAuthor for a subject.
func (m *Metadata) AddSubject(name string) { m.Subjects = addName(m.Subjects, name) }

func addName(names []string, name string) []string {
	if name = markup.Line(name); name == "" || len(names) == maxNames {
		return names
	}
	return append(names, name)
}

// SetSeries keeps the index only if it is a number, as readers sort by it.
func (m *Metadata) SetSeries(name, index string) {
	m.Series, m.SeriesIndex = markup.Line(name), ""
	if n, err := strconv.ParseFloat(strings.TrimSpace(index), 64); err == nil && n >= 0 && n < 1e9 && m.Series != "" {
		m.SeriesIndex = strconv.FormatFloat(n, 'f', -1, 64)
	}
}

// SetLanguage keeps a language only if it has the form of a tag, such as "pt-BR".
func (m *Metadata) SetLanguage(tag string) {
	tag = strings.ReplaceAll(strings.TrimSpace(tag), "_", "-")
	for i, part := range strings.Split(strings.ToLower(tag), "-") {
		letters, longest := "abcdefghijklmnopqrstuvwxyz0123456789", 8
		if i == 0 {
			letters, longest = letters[:26], 3
		}
		if len(part) < 2 || len(part) > longest || strings.Trim(part, letters) != "" {
			return
		}
	}
	code, _, _ := strings.Cut(tag, "-")
	m.Language = shortCode(strings.ToLower(code)) + tag[len(code):]
}

// shortCode turns a common language's three letters into the two by which readers choose dictionaries and hyphenation.
func shortCode(code string) string {
	const pairs = " ara:ar bul:bg cat:ca ces:cs chi:zh cze:cs dan:da deu:de dut:nl ell:el eng:en est:et fas:fa fin:fi fra:fr fre:fr" +
		" ger:de gre:el heb:he hin:hi hrv:hr hun:hu ind:id ita:it jpn:ja kor:ko lav:lv lit:lt nld:nl nob:nb nor:no per:fa pol:pl" +
		" por:pt ron:ro rum:ro rus:ru slk:sk slo:sk slv:sl spa:es srp:sr swe:sv tha:th tur:tr ukr:uk urd:ur vie:vi yid:yi zho:zh"
	if _, rest, found := strings.Cut(pairs, " "+code+":"); found {
		return rest[:2]
	}
	return code
}

// ScriptDirection is "rtl" if the book's language is written from right to left, and otherwise "".
func (m *Metadata) ScriptDirection() string {
	if code, _, _ := strings.Cut(m.Language, "-"); markup.HasWord("ar fa he ps ur yi", code) {
		return "rtl"
	}
	return ""
}

// Entry is a line of a table of contents. A table lists its lines in reading
// order, and each is at most one deeper than the line before it.
type Entry struct {
	Title, Link string
	Depth       int // from 0
}

// MaxEntries bounds a table of contents.
const MaxEntries = 20_000

// Contents is a table of contents.
type Contents []Entry

// Add appends an entry with a title of a length that menus can show, no deeper
// than the last one allows. It reports false when the table is full.
func (c *Contents) Add(e Entry) bool {
	const maxTitle = 500
	if len(*c) == MaxEntries {
		return false
	}
	deepest := 0
	if len(*c) > 0 {
		deepest = (*c)[len(*c)-1].Depth + 1
	}
	e.Title, e.Depth = strings.ToValidUTF8(e.Title[:min(len(e.Title), maxTitle)], ""), min(e.Depth, deepest)
	*c = append(*c, e)
	return true
}

// Landmark is a place that readers offer to go to, by its kind in EPUB 2's
// guide: "cover", "toc" or "text".
type Landmark struct{ Kind, Title, Link string }
