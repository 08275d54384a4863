package xmlscan

import "strings"

// Text returns all the text inside e, trimmed.
func (e *Element) Text() string {
	if e == nil {
		return ""
	}
	if e.first == nil {
		return strings.TrimSpace(e.text)
	}
	var out strings.Builder
	e.writeText(&out)
	return strings.TrimSpace(out.String())
}

func (e *Element) writeText(out *strings.Builder) {
	out.WriteString(e.text)
	for child := range e.Children() {
		child.writeText(out)
		out.WriteString(child.tail)
	}
}

// InnerXML returns e's content as markup that an HTML parser reads as meant:
// only void elements close themselves, and XHTML loses its prefix.
func (e *Element) InnerXML() string { return e.inner(escape) }

// HTML returns the content of an element that should hold escaped HTML, and
// may hold bare tags instead or as well.
func (e *Element) HTML() string {
	if !e.HasChildren() {
		return e.Text()
	}
	return e.inner(func(out *strings.Builder, text string) {
		if strings.Contains(text, "</") || strings.Contains(text, "/>") || strings.Contains(text, "<br>") {
			out.WriteString(text)
		} else {
			escape(out, text)
		}
	})
}

func (e *Element) inner(writeOwnText func(*strings.Builder, string)) string {
	if e == nil {
		return ""
	}
	var out strings.Builder
	e.writeContent(&out, writeOwnText)
	return strings.TrimSpace(out.String())
}

func (e *Element) writeContent(out *strings.Builder, writeOwnText func(*strings.Builder, string)) {
	writeOwnText(out, e.text)
	for child := range e.Children() {
		child.writeElement(out)
		writeOwnText(out, child.tail)
	}
}

func (e *Element) writeElement(out *strings.Builder) {
	name := e.Name.String()
	if e.Name.Space == "http://www.w3.org/1999/xhtml" {
		name = e.Name.Local
	}
	out.WriteString("<" + name)
	for _, a := range e.Attrs {
		out.WriteString(" " + a.Name.String() + `="`)
		escape(out, a.Value)
		out.WriteByte('"')
	}
	if isVoid(name) {
		// What it seems to hold came after a tag that was left unclosed.
		out.WriteString("/>")
		e.writeContent(out, escape)
		return
	}
	out.WriteByte('>')
	e.writeContent(out, escape)
	out.WriteString("</" + name + ">")
}

func escape(out *strings.Builder, text string) {
	for {
		i := strings.IndexAny(text, `&<>"`)
		if i < 0 {
			out.WriteString(text)
			return
		}
		out.WriteString(text[:i])
		switch text[i] {
		case '&':
			out.WriteString("&amp;")
		case '<':
			out.WriteString("&lt;")
		case '>':
			out.WriteString("&gt;")
		default:
			out.WriteString("&quot;")
		}
		text = text[i+1:]
	}
}
