package opml

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"readersync/internal/plain"
	"readersync/internal/scan/xmlscan"
)

// Remark is a slip that leaves the file usable.
type Remark struct {
	Line int
	Text string
	Lost bool // A source that was meant is not read.
}

// standardNames are OPML's own attributes, in its spelling.
func standardNames() []string {
	return []string{
		"xmlUrl", "text", "type", "title", "url", "htmlUrl", "isComment", "isBreakpoint",
		"description", "language", "version", "created", "category",
	}
}

// Nodes yields the defaults element and every outline that is not commented out.
func (d *Document) Nodes() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		if d.defaults == nil || yield(d.defaults) {
			d.body.descend(yield)
		}
	}
}

// Remarks lists a node's slips, other than its settings' values.
func (d *Document) Remarks(n *Node) []Remark {
	const most = 8
	var remarks []Remark
	for _, attr := range n.attrs {
		if text := attributeRemark(n, attr); text != "" && len(remarks) < most {
			remarks = append(remarks, Remark{Line: n.lineOf(attr), Text: text})
		}
	}
	if HasTwoSchemes(n.Address()) {
		remarks = append(remarks, Remark{Line: n.Line, Text: TwoSchemes})
	}
	if n.Kind() != KindFolder {
		return remarks
	}
	if hasServerSetting(n.Settings()) {
		if _, shared := d.containerOf(n).sharedOrigin(); !shared {
			remarks = append(remarks, Remark{Line: n.Line, Text: "the login or pin here is not used, because the sources under it " +
				"are on more than one server; put it on the sources that it is for"})
		}
	}
	if n.isOutline() && !slices.ContainsFunc(n.children, (*Node).isOutline) {
		remarks = append(remarks, n.addressRemark()...)
	}
	return remarks
}

// addressRemark tells an empty folder from a source that lacks its address.
func (n *Node) addressRemark() []Remark {
	if n.Type() == "include" {
		return []Remark{{Line: n.Line, Text: `this include has no address; give it url="..."`, Lost: true}}
	}
	_, blankAddress := n.attr("xmlUrl")
	meant := slices.ContainsFunc(n.attrs, func(attr xmlscan.Attr) bool {
		return misspelt(attr) == "xmlUrl" || looksLikeURL(attr.Value) && !strings.EqualFold(attr.Name.Local, "description")
	})
	// An address may also stand in the tag as no attribute's value, or after an xmlUrl that could not be read.
	stray := strings.Contains(strings.ToLower(n.raw), "xmlurl") ||
		strings.Contains(n.raw, "://") && !slices.ContainsFunc(n.attrs, func(attr xmlscan.Attr) bool { return strings.Contains(attr.Value, "://") })
	if !meant && !blankAddress && !stray && !isSourceType(n.Type()) {
		return nil
	}
	// Some readers export an empty folder with the type "rss" or a blank address.
	return []Remark{{Line: n.Line, Text: `this outline has no address, so nothing is synced for it; give it xmlUrl="..."`,
		Lost: meant || n.Type() == "opds"}}
}

func attributeRemark(n *Node, attr xmlscan.Attr) string {
	typed := plain.Shorten(plain.Line(attr.Name.String()), 40)
	if meant := misspelt(attr); meant != "" {
		return fmt.Sprintf("the attribute %s is unknown and is ignored; did you mean %s?", typed, meant)
	}
	switch {
	case attr.Name.Prefix != "" && isUnknown(attr), n.role == defaultsRole && isUnknown(attr) && attr.Value != "":
		return fmt.Sprintf("the attribute %s is unknown and is ignored; see docs/configuration.md for the names", typed)
	case isLabelName(attr) && strings.TrimSpace(attr.Value) != n.Label():
		return "name is ignored, because it is a file name pattern and this one has no field such as {title}; use text to name a source"
	}
	return ""
}

// isUnknown reports whether an attribute is neither OPML's, readersync's nor in another namespace.
func isUnknown(attr xmlscan.Attr) bool {
	local := attr.Name.Local
	return isOurs(attr.Name) && local != "xmlns" && spelling(local, standardNames()) == "" && spelling(local, SettingNames()) == ""
}

// misspelt returns the attribute that an unknown one was probably meant to be.
func misspelt(attr xmlscan.Attr) string {
	// A word without a value may be the second half of an unquoted password.
	if !isUnknown(attr) || attr.Value == "" && attr.Name.Prefix == "" {
		return ""
	}
	switch strings.ToLower(attr.Name.Local) {
	case "username", "login":
		return "user"
	case "pass", "pwd":
		return "password"
	case "apikey":
		return "token"
	case "feedurl", "href":
		return "xmlUrl"
	case "shelf":
		return "path"
	case "interval":
		return "every"
	}
	return plain.Nearest(attr.Name.Local, append(SettingNames(), "xmlUrl", "isComment", "text", "type"))
}

// Ambiguity says why it is unclear whether or where an entry is to be synced, or returns nil.
func (e Entry) Ambiguity() *Error {
	for node := e.Node; node.isOutline(); node = node.parent {
		if value := node.value("isComment"); value != "" {
			if _, ok := ParseBool(value); !ok {
				return &Error{Line: node.Line, Text: "isComment is neither true nor false; write one of them"}
			}
		}
	}
	return e.twoAddresses()
}

func (n *Node) twoAddresses() *Error {
	first := n.value("xmlUrl")
	for _, attr := range n.attrs {
		if strings.EqualFold(attr.Name.Local, "xmlUrl") && isOurs(attr.Name) && strings.TrimSpace(attr.Value) != first {
			return &Error{Line: n.Line, Text: "xmlUrl is given twice; give each source an outline of its own"}
		}
	}
	return nil
}
