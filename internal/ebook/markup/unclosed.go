package markup

import (
	"slices"
	"strings"
)

// hides reports whether an element's content is not shown as the page's text.
// One that is never closed must be ended early, or the rest of the page is lost.
func hides(name string) bool {
	switch Local(name) {
	case "title", "svg", "math", "template", "noscript", "object", "iframe", "audio", "video", "canvas", "select", "textarea":
		return true
	}
	return isCode(name)
}

func isCode(name string) bool { return Local(name) == "script" || Local(name) == "style" }

// endUnclosedAtTag ends an unclosed element before one that cannot be meant as its content.
func (r *Reader) endUnclosedAtTag(next string) {
	if at := slices.IndexFunc(r.open, func(e element) bool {
		return e.unclosed && (isCode(e.name) || e.name == "title" || IsBlock(strings.ToLower(next)))
	}); at >= 0 {
		r.closeTo(at)
	}
}

// endUnclosedAtText ends an unclosed element of the body before words, and returns them.
func (r *Reader) endUnclosedAtText(text string) (words string) {
	top := len(r.open) - 1
	if !r.page.hasBody || !r.open[top].unclosed {
		return text
	}
	if code := leadingCode(text); code != "" && isCode(r.open[top].name) {
		r.emit(Token{Kind: Chars, Text: code, Code: true})
		text = text[len(code):]
	}
	if !IsSpace(text) {
		r.closeTo(top)
	}
	return text
}

// leadingCode returns the statements or rules that text starts with. In doubt it is words.
func leadingCode(text string) string {
	code := text[:strings.LastIndexAny(text, ";}")+1]
	if strings.ContainsAny(code, "={") || strings.HasSuffix(code, ");") && !strings.Contains(code, " (") {
		return code
	}
	return ""
}

// isQuotedScript reports whether a tag is one that a script writes. Opened, it would take that script's end tag.
func (r *Reader) isQuotedScript(name string) bool {
	return strings.EqualFold(name, "script") && slices.ContainsFunc(r.open, func(e element) bool { return e.name == "script" })
}
