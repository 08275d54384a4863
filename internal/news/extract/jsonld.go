package extract

import (
	"cmp"
	"encoding/json"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// linkedData is what a page's JSON-LD says of its article.
type linkedData struct {
	headline, published, body string
	authors                   []string
}

// thing is the part of a schema.org object that is read.
type thing struct {
	Type        oneOrMany[string] `json:"@type"`
	ID          string            `json:"@id"`
	Graph       oneOrMany[thing]  `json:"@graph"`
	MainEntity  oneOrMany[thing]  `json:"mainEntity"`
	Name        string            `json:"name"`
	Headline    string            `json:"headline"`
	Published   string            `json:"datePublished"`
	ArticleBody oneOrMany[string] `json:"articleBody"`
	Author      json.RawMessage   `json:"author"`
}

// oneOrMany is a value that may be given alone or in a list. One of another type is left out.
type oneOrMany[T any] []T

func (list *oneOrMany[T]) UnmarshalJSON(data []byte) error {
	if data[0] != '[' {
		*list = make([]T, 1)
		_ = json.Unmarshal(data, &(*list)[0]) // What fits is kept.
		return nil
	}
	_ = json.Unmarshal(data, (*[]T)(list)) // Likewise.
	return nil
}

// read takes one script. What earlier ones said stands.
func (d *linkedData) read(script string) {
	start, end := strings.IndexAny(script, "{["), strings.LastIndexAny(script, "}]")
	// Sites wrap it in comments, and leave raw line ends in its strings.
	if start < 0 || end < start {
		return
	}
	if strings.HasPrefix(script[start:], "[CDATA[") {
		d.read(strings.TrimSuffix(script[start+len("[CDATA["):end], "]"))
		return
	}
	data, ok := mendJSON(script[start : end+1])
	var things oneOrMany[thing]
	if !ok || json.Unmarshal(data, &things) != nil {
		return
	}
	names := map[string]string{}
	for i := 0; i < len(things); i++ {
		things = append(append(things, things[i].Graph...), things[i].MainEntity...)
		names[things[i].ID] = things[i].Name
	}
	delete(names, "")
	for _, t := range things {
		if kind := strings.Join(t.Type, " "); len(t.ArticleBody) > 0 || strings.Contains(kind, "Article") || strings.Contains(kind, "Posting") {
			d.add(t, names)
		}
	}
}

// mendJSON escapes the line ends in strings. It refuses what is nested so deep
// or holds so many objects that decoding would be slow or large.
func mendJSON(text string) (data []byte, ok bool) {
	const deepest, mostValues = 16, 10_000
	data = make([]byte, 0, len(text))
	inString, escaped, depth, values := false, false, 0, 0
	for i := range len(text) {
		c := text[i]
		switch {
		case inString && c == '\n' && !escaped:
			data, c = append(data, '\\'), 'n'
		case c < ' ':
			c = ' '
		case escaped:
			escaped = false
		case c == '"':
			inString = !inString
		case inString:
			escaped = c == '\\'
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		case c == ',':
			values++
		}
		if depth > deepest || values > mostValues {
			return nil, false
		}
		data = append(data, c)
	}
	return data, true
}

// add takes the names of the script's objects, by which an author may be given.
func (d *linkedData) add(t thing, names map[string]string) {
	d.headline, d.published = cmp.Or(d.headline, html.UnescapeString(t.Headline)), cmp.Or(d.published, t.Published)
	d.body = cmp.Or(d.body, strings.Join(t.ArticleBody, "\n"))
	if len(d.authors) > 0 {
		return
	}
	var people oneOrMany[thing]
	var plainNames oneOrMany[string]
	_, _ = json.Unmarshal(t.Author, &people), json.Unmarshal(t.Author, &plainNames) // It is one or the other.
	for i, person := range people {
		if name := cmp.Or(person.Name, names[person.ID], plainNames[i]); name != "" {
			d.authors = append(d.authors, html.UnescapeString(name))
		}
	}
}

// statedBody returns JSON-LD's copy of the text if the markup gave much less, else nil.
func statedBody(text string, found int) *html.Node {
	if len(text) < 2*found+sentence {
		return nil
	}
	if strings.Contains(text, "&lt;/") {
		text = html.UnescapeString(text)
	}
	if !strings.Contains(text, "</") && !strings.Contains(text, "<br") && !strings.Contains(text, "<p>") {
		text = "<p>" + strings.NewReplacer("<", "&lt;", "\n", "<p>").Replace(text)
	}
	markup, _ := dom.Read(strings.NewReader(text)) // reading a string cannot fail
	root := markup.Tree()
	if measure(root).root.size < 2*found+shortLine {
		return nil
	}
	return root
}

// withPictureOf keeps the lead picture of the content that the stated text replaces.
func withPictureOf(content, stated *html.Node) *html.Node {
	whole := dom.Element("div", "")
	if figure := dom.First(content, "figure"); figure != nil && dom.First(stated, "img") == nil {
		whole = dom.Element("div", "", figure)
	}
	whole.AppendChild(dom.Element("div", "", dom.Children(stated)...))
	return whole
}
