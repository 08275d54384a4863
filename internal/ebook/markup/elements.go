package markup

import "readersync/internal/scan/xmlscan"

// The namespaces that books use.
const (
	XHTML = "http://www.w3.org/1999/xhtml"
	OPS   = "http://www.idpf.org/2007/ops"
	SVG   = "http://www.w3.org/2000/svg"
	XLink = "http://www.w3.org/1999/xlink"
	// mathML has no use outside this package.
	mathML = "http://www.w3.org/1998/Math/MathML"
)

// usualSpace is the namespace for a prefix that a document forgot to declare.
func usualSpace(prefix string) string {
	switch prefix {
	case "epub":
		return OPS
	case "svg":
		return SVG
	case "xlink":
		return XLink
	case "m", "mml":
		return mathML
	case "dc":
		return "http://purl.org/dc/elements/1.1/"
	case "opf":
		return "http://www.idpf.org/2007/opf"
	}
	return "urn:x-undeclared:" + prefix
}

func isVoid(name string) bool { return xmlscan.IsVoid(name) }

// IsHeading reports whether name is one of h1 to h6.
func IsHeading(name string) bool { return len(name) == 2 && name >= "h1" && name <= "h6" }

// IsContainer reports whether an element is there to hold blocks.
func IsContainer(name string) bool {
	switch name {
	case "body", "div", "section", "article", "aside", "nav", "main", "header", "footer", "hgroup", "figure", "blockquote",
		"center", "details", "fieldset", "form", "ul", "ol", "dl", "table", "thead", "tbody", "tfoot", "tr":
		return true
	}
	return false
}

// IsBlock reports whether an element starts a line of its own.
func IsBlock(name string) bool {
	switch name {
	case "p", "pre", "hr", "li", "dt", "dd", "caption", "th", "td", "figcaption", "address":
		return true
	}
	return IsContainer(name) || IsHeading(name)
}

// isHeadMatter reports whether an element belongs in the head.
func isHeadMatter(name string) bool {
	return name == "title" || name == "meta" || name == "link" || name == "base" || name == "style" || name == "script"
}

// mayStandInHead knows the elements that may be in either head or body. Extensions have a prefix.
func mayStandInHead(name string) bool {
	return name == "noscript" || name == "template" || name == "object" || name == "guide" || Local(name) != name && Local(name) != "svg"
}

// ends reports whether HTML lets the start of next stand for the end of open.
func ends(next, open string) bool {
	switch open {
	case "p":
		return next == "p" || next == "li" || next == "dt" || next == "dd" || next == "td" || next == "th" || next == "tr"
	case "li", "option", "a":
		return next == open
	case "dt", "dd":
		return next == "dt" || next == "dd"
	case "td", "th":
		return next == "td" || next == "th" || next == "tr"
	case "tr":
		return next == "tr"
	}
	return false
}
