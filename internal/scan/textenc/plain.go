package textenc

import (
	"html"
	"strings"
	"unicode"
)

// Plain turns HTML into one line of plain text. Angle brackets that do not
// hold an HTML tag are text, as in "Vec<T>" or "a < b".
func Plain(markup string) string {
	if !strings.ContainsAny(markup, "<&") {
		return Line(markup)
	}
	var text strings.Builder
	for markup != "" {
		before, _, _ := strings.Cut(markup, "<")
		text.WriteString(unescape(before))
		if markup = markup[len(before):]; markup == "" {
			break
		}
		size, stands := tag(markup)
		text.WriteString(stands)
		markup = markup[size:]
	}
	return Line(text.String())
}

// unescape decodes only references that end in a semicolon, so that
// "?a=1&copy=2" stays as it is.
func unescape(text string) string {
	if !strings.Contains(text, "&") {
		return text
	}
	var out strings.Builder
	for {
		before, rest, found := strings.Cut(text, "&")
		out.WriteString(before)
		if !found {
			return out.String()
		}
		text = rest
		if end := strings.IndexByte(rest[:min(len(rest), MaxEntityName+1)], ';'); end > 0 {
			if value, ok := Entity(rest[:end]); ok {
				out.WriteString(value)
				text = rest[end+1:]
				continue
			}
		}
		out.WriteByte('&')
	}
}

// MaxEntityName is the length of the longest name that Entity knows.
const MaxEntityName = 32

// Entity returns the text of an HTML character reference, given what stands
// between its "&" and its ";".
func Entity(name string) (string, bool) {
	switch name {
	case "amp":
		return "&", true
	case "lt":
		return "<", true
	case "gt":
		return ">", true
	case "quot":
		return `"`, true
	case "apos":
		return "'", true
	}
	if strings.Contains(name, "&") {
		return "", false
	}
	// A semicolon that is left over means that no name, or only a prefix, matched.
	text := html.UnescapeString("&" + name + ";")
	return text, text == ";" || !strings.HasSuffix(text, ";")
}

// tag measures the tag or comment that markup starts with, and says what text stands for it.
func tag(markup string) (size int, stands string) {
	if strings.HasPrefix(markup, "<!--") {
		_, rest, _ := strings.Cut(markup, "-->")
		return len(markup) - len(rest), ""
	}
	end := 1 + strings.IndexAny(markup[1:], "<>")
	if end == 0 || markup[end] == '<' {
		return 1, "<"
	}
	inside, closing := strings.CutPrefix(markup[1:end], "/")
	name := strings.ToLower(inside[:strings.IndexAny(inside+" ", " \t\r\n/")])
	switch name {
	case "script", "style":
		if !closing {
			return end + closingTag(markup[end:], name), ""
		}
		return end + 1, " "
	case "address", "article", "aside", "blockquote", "body", "br", "caption", "center", "dd", "div", "dl", "dt",
		"figcaption", "figure", "footer", "h1", "h2", "h3", "h4", "h5", "h6", "head", "header", "hr", "html", "li",
		"main", "nav", "ol", "p", "pre", "section", "table", "tbody", "td", "tfoot", "th", "thead", "tr", "ul":
		return end + 1, " "
	case "a", "abbr", "acronym", "b", "bdi", "big", "cite", "code", "del", "dfn", "em", "font", "i", "img", "ins",
		"kbd", "mark", "nobr", "o:p", "q", "s", "samp", "small", "span", "strike", "strong", "sub", "sup", "time",
		"tt", "u", "var", "wbr":
		return end + 1, ""
	}
	_, nextTag, _ := strings.Cut(markup[end:], "<")
	if name != "" && (closing || strings.Contains(inside, `="`) || strings.HasPrefix(nextTag, "/"+name+">")) {
		return end + 1, ""
	}
	return 1, "<"
}

// closingTag returns the offset of the named element's end tag, or of markup's end.
func closingTag(markup, name string) int {
	for offset := 0; ; offset += len("</") {
		i := strings.Index(markup[offset:], "</")
		if i < 0 {
			return len(markup)
		}
		offset += i
		if rest := markup[offset+len("</"):]; strings.EqualFold(rest[:min(len(rest), len(name))], name) {
			return offset
		}
	}
}

// Line trims plain text, makes each run of white space one space, and drops
// control characters. No-break and ideographic spaces inside it are kept.
func Line(text string) string {
	if isTidyASCII(text) {
		return strings.TrimSpace(text)
	}
	var line strings.Builder
	line.Grow(len(text))
	space := false
	for _, c := range text {
		switch {
		case c == ' ', c >= '\t' && c <= '\r', c == '\u0085', c == '\u2028', c == '\u2029':
			space = true
		case unicode.IsControl(c), c == '\ufeff':
		default:
			if space {
				line.WriteByte(' ')
			}
			space = false
			line.WriteRune(c)
		}
	}
	return strings.TrimSpace(line.String())
}

func isTidyASCII(text string) bool {
	return PrintablePrefix(text) == len(text) && !strings.Contains(text, "  ")
}
