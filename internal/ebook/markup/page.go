package markup

import (
	"strings"

	"readersync/internal/scan/xmlscan"
)

// page is what a Reader knows of an HTML document's outline.
type page struct {
	prefix           string // that of the root, if XHTML itself has one
	hasHead, hasBody bool
	headImplied      bool // the source has no tag for it
	hasType          bool // a document type was declared
	inSubset         bool // within that declaration's brackets
	inBreak          bool // the last tag or words that were read are a <br>
	ended            bool // the source has closed its body
}

// declaration returns what is kept of a declaration or an instruction.
func (r *Reader) declaration(raw string) string {
	upper := strings.ToUpper(raw[:min(len(raw), 100)])
	switch {
	case strings.ContainsFunc(raw, func(c rune) bool { return c < '\t' || c > '\n' && c < ' ' && c != '\r' || c >= 0xfffe }):
	case strings.HasPrefix(upper, "<?XML") && len(raw) > 5 && (raw[5] <= ' ' || raw[5] == '?'):
		if !r.began {
			return `<?xml version="1.0" encoding="UTF-8"?>`
		}
	case strings.HasPrefix(raw, "<?") && strings.HasSuffix(raw, "?>"):
		if target, _, _ := strings.Cut(strings.TrimSuffix(raw[2:], "?>"), " "); isName(target) && Local(target) == target {
			return raw
		}
	case strings.HasPrefix(upper, "<!DOCTYPE") && !r.rooted && !r.page.hasType:
		// Entities are expanded as they are read, so those declared in brackets are not needed.
		head, _, inSubset := strings.Cut(strings.TrimSuffix(raw[len("<!DOCTYPE"):], ">"), "[")
		r.page.hasType, r.page.inSubset = true, inSubset && !strings.HasSuffix(raw, ">")
		words := strings.Fields(head)
		switch {
		case len(words) == 0 || !isName(words[0]) || head[0] > ' ' || strings.ContainsFunc(head, func(c rune) bool { return c > '~' }):
		case len(words) == 1, isExternalID(words[1], head):
			return "<!DOCTYPE" + head + ">"
		}
	}
	return ""
}

// isExternalID checks the rest of a document type: HTML lets the address be left out, and XML does not.
func isExternalID(keyword, head string) bool {
	parts := strings.Split(head, `"`)
	if len(parts) == 1 {
		parts = strings.Split(head, "'")
	}
	quotes := len(parts) - 1
	if keyword == "SYSTEM" && quotes == 2 {
		return len(strings.Fields(parts[0])) == 2 && IsSpace(parts[2])
	}
	return keyword == "PUBLIC" && quotes == 4 && len(strings.Fields(parts[0])) == 2 && strings.HasPrefix(parts[1], "-//") &&
		parts[2] != "" && IsSpace(parts[2]) && IsSpace(parts[4])
}

// pageName gives an HTML element its plain name in lower case.
func (r *Reader) pageName(name xmlscan.Name, inForeign bool) (_ string, foreign bool) {
	lower := strings.ToLower(name.Local)
	if !r.rooted && lower == "html" {
		r.page.prefix = name.Prefix
	}
	switch {
	case lower == "svg" || lower == "math":
		name.Local = lower
		return name.String(), true
	case inForeign:
		return name.String(), true
	case name.Prefix == "" || name.Prefix == r.page.prefix:
		return lower, false
	}
	return name.String(), false
}

// placeText opens what text needs around it, and reports whether it is kept.
func (r *Reader) placeText(text string, blank bool) bool {
	switch {
	case blank:
		return !r.page.ended
	case !r.rooted && IsSpace(strings.ReplaceAll(text, "\ufeff", "")): // a byte-order mark that is not first
		return false
	case r.page.inSubset && !r.rooted && strings.HasPrefix(strings.TrimSpace(text), "]"):
		return false
	case r.inOutline():
		r.enterBody()
	}
	r.page.ended = false
	return true
}

// inOutline reports whether only the root, or the head, is open.
func (r *Reader) inOutline() bool { return !r.page.hasBody && len(r.open) <= 2 }

// placeElement opens and closes what an element implies, and reports whether it is kept.
func (r *Reader) placeElement(t *Token, foreign bool) bool {
	r.page.ended = false
	name := t.Name
	if foreign && name != "svg" && name != "math" { // A drawing may hold a body of its own.
		name = ""
	}
	switch name {
	case "html":
		if !r.rooted {
			t.Set("xmlns", XHTML)
		}
		return !r.rooted
	case "head":
		if r.page.hasHead {
			return false
		}
		r.enterRoot()
		r.page.hasHead = true
		return true
	case "body":
		if r.page.hasBody {
			return false
		}
		r.leaveHead()
		return true
	case "meta":
		mendCharset(t)
	case "svg":
		t.Set("xmlns", SVG)
	case "math":
		t.Set("xmlns", mathML)
	}
	for len(r.open) > 2 && !foreign && ends(t.Name, r.open[len(r.open)-1].name) {
		r.closeTo(len(r.open) - 1)
	}
	switch {
	case !r.inOutline():
	case isHeadMatter(t.Name) && !r.page.hasHead:
		r.enterHead()
	case len(r.open) < 2 || !isHeadMatter(t.Name) && (r.page.headImplied || !mayStandInHead(t.Name)):
		r.enterBody()
	}
	return true
}

func (r *Reader) enterRoot() {
	if !r.rooted {
		r.push(Start("html", "xmlns", XHTML), false)
	}
}

func (r *Reader) enterHead() {
	r.enterRoot()
	r.push(Start("head"), false)
	r.page.hasHead, r.page.headImplied = true, true
}

func (r *Reader) leaveHead() {
	if !r.page.hasHead {
		r.enterHead()
	}
	r.closeTo(1)
	r.page.hasBody = true
}

func (r *Reader) enterBody() {
	if !r.page.hasBody {
		r.leaveHead()
		r.push(Start("body"), false)
	}
}

// mendCharset makes a meta element agree with the UTF-8 that is read here.
func mendCharset(meta *Token) {
	if charset := meta.Attr("charset"); charset != "" && !strings.EqualFold(charset, "utf-8") {
		meta.Set("charset", "utf-8")
	}
	content := strings.ToLower(meta.Attr("content"))
	if strings.EqualFold(meta.Attr("http-equiv"), "content-type") && strings.Contains(content, "charset") && !strings.Contains(content, "utf-8") {
		meta.Set("content", "text/html; charset=utf-8")
	}
}
