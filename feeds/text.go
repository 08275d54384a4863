package feeds

import (
	"cmp"
	"encoding/base64"
	"html"
	"io"
	"strings"

	"readersync/internal/plain"
	"readersync/internal/scan/textenc"
	"readersync/internal/scan/xmlscan"
)

// text is a title or a body, as HTML or as plain text.
type text struct {
	value  string
	isHTML bool
}

func (t text) line() string {
	if t.isHTML {
		return clip(textenc.Plain(t.value), maxLine)
	}
	return clip(textenc.Line(t.value), maxLine)
}

func (t text) html() string {
	if t.isHTML {
		return t.value
	}
	escaped := html.EscapeString(strings.TrimSpace(strings.ReplaceAll(t.value, "\r\n", "\n")))
	if !strings.Contains(escaped, "\n") {
		return escaped
	}
	// A blank line ends a paragraph. A single line end may be only wrapping.
	var out strings.Builder
	previous := ""
	for line := range strings.SplitSeq(escaped+"\n", "\n") {
		line = strings.TrimSpace(line)
		switch open := previous != ""; {
		case line != "" && open && plain.EndsLine(html.UnescapeString(previous), html.UnescapeString(line), false):
			out.WriteString("<br/>\n" + line)
		case line != "" && open:
			out.WriteString("\n" + line)
		case line != "":
			out.WriteString("<p>" + line)
		case open:
			out.WriteString("</p>")
		}
		previous = line
	}
	return out.String()
}

// untyped reads a value whose format does not say whether it is HTML. It is,
// if it has an end tag, a line break tag or a character reference.
func untyped(e *xmlscan.Element) text {
	value := e.HTML()
	return text{value, e.HasChildren() || hasMarkup(value) || hasReference(value)}
}

func hasMarkup(value string) bool {
	return strings.Contains(value, "</") || strings.Contains(value, "/>") || strings.Contains(value, "<br") || strings.Contains(value, "<img ")
}

func hasReference(value string) bool {
	_, rest, _ := strings.Cut(value, "&")
	return strings.Contains(rest, ";")
}

// form is what a type attribute says of a value. Richer forms are greater.
type form int

const (
	unreadable form = iota
	plainForm
	htmlForm
	xhtmlForm
)

const alternatives = "multipart/alternative"

func formOf(mediaType string) form {
	name, _, _ := strings.Cut(strings.ToLower(mediaType), ";")
	switch name = strings.TrimSpace(name); {
	case strings.Contains(name, "xhtml"):
		return xhtmlForm
	case strings.HasSuffix(name, "html"):
		return htmlForm
	case name == "", strings.HasPrefix(name, "text"), strings.HasSuffix(name, "/xml"):
		return plainForm
	}
	return unreadable
}

// typed reads a value by the type and mode that Atom 0.3 and Info Bite List share.
func typed(e *xmlscan.Element, mediaType, mode string) text {
	form := formOf(mediaType)
	switch mode = strings.ToLower(strings.TrimSpace(mode)); {
	case form == unreadable:
		return text{}
	case mode == "base64":
		return text{decodeBase64(e.Text(), mediaType), form != plainForm}
	case form == plainForm:
		return text{e.Text(), false}
	case mode == "escaped", !e.HasChildren() && (form == htmlForm || hasMarkup(e.Text())):
		return text{e.HTML(), true}
	}
	return text{e.InnerXML(), true}
}

// decodeBase64 gives what precedes any damage.
func decodeBase64(encoded, mediaType string) string {
	compact := strings.Map(func(c rune) rune {
		if c <= ' ' || c == '=' {
			return -1
		}
		return c
	}, encoded)
	decoded, _ := io.ReadAll(textenc.NewReader(base64.NewDecoder(base64.RawStdEncoding, strings.NewReader(compact)), mediaType))
	return strings.TrimSpace(string(decoded))
}

// atomText reads a text construct of Atom 0.3 or 1.0.
func atomText(e *xmlscan.Element) text {
	mediaType, mode := e.Attr("type"), e.Attr("mode")
	if strings.EqualFold(mediaType, alternatives) {
		var best *xmlscan.Element
		for child := range e.Children() {
			if best == nil || formOf(child.Attr("type")) > formOf(best.Attr("type")) {
				best = child
			}
		}
		return typed(best, best.Attr("type"), cmp.Or(best.Attr("mode"), mode))
	}
	switch {
	case strings.EqualFold(mediaType, "html") && mode == "":
		mode = "escaped"
	case mediaType == "" && mode != "base64" && (e.HasChildren() || strings.Contains(e.Text(), "</")):
		return untyped(e) // Its publisher forgot the type.
	}
	return typed(e, mediaType, mode)
}

// personName takes the name out of "ann@example.org (Ann)" or "Ann <ann@example.org>".
func personName(person string) string {
	if !strings.Contains(person, "@") {
		return person
	}
	before, inside, _ := strings.Cut(person, "(")
	if name, ok := strings.CutSuffix(inside, ")"); ok && isMailbox(before) {
		return cmp.Or(name, before)
	} else if ok && isMailbox(name) {
		return cmp.Or(before, name)
	}
	before, inside, _ = strings.Cut(person, "<")
	if address, ok := strings.CutSuffix(inside, ">"); ok && isMailbox(address) {
		return cmp.Or(strings.Trim(before, `" `), address)
	}
	return person
}

func isMailbox(text string) bool {
	text = strings.TrimSpace(text)
	return strings.Index(text, "@") > 0 && !strings.Contains(text, " ")
}
