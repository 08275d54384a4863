package opml

import (
	"slices"
	"strings"

	"readersync/internal/scan/xmlscan"
)

// check refuses a start tag that shows the file to be something else, or that
// hides a source.
func (b *builder) check(node *Node) error {
	if !b.started && node.role == foreignRole && b.parent() == b.doc.top {
		switch strings.ToLower(node.name.Local) {
		case "html":
			return &Error{Line: node.Line, Text: "this is a web page, not an OPML file; save or export the list again as OPML"}
		case "worddocument", "package":
			return &Error{Line: node.Line, Text: "the file was saved as a Word document, not as plain text; save it again as plain text"}
		case "rss", "feed", "rdf":
			return &Error{Line: node.Line, Text: "this is a feed, not an OPML file; list its address in an outline's xmlUrl"}
		}
	}
	if _, named := node.attr("xmlUrl"); named && node.role != outlineRole && !node.isExtension() {
		return &Error{Line: node.Line, Text: "this tag has an xmlUrl but is not an outline; begin it with <outline"}
	}
	if node.role == foreignRole || !slices.ContainsFunc(node.attrs, node.isGarbled) {
		return nil
	}
	if _, _, wellFormed := typedAttributes(node.raw); !wellFormed {
		return &Error{Line: node.Line, Text: "a quotation mark or an equals sign is missing here; " + `write each attribute as name="value"`}
	}
	return nil
}

// isGarbled reports whether an attribute may have lost its value, or run on over its neighbours.
func (n *Node) isGarbled(attr xmlscan.Attr) bool {
	if attr.Value == "" && (settingName(attr) != "" || isLabelOrAddress(attr)) {
		return assignment(n.raw, attr.Name.Local) < 0
	}
	if !strings.ContainsAny(attr.Value, `="”`) {
		return false
	}
	value := strings.NewReplacer("“", `"`, "”", `"`, "rs:", "").Replace(strings.ToLower(strings.Join(strings.Fields(attr.Value), " ")))
	names := []string{"xmlurl", "iscomment", "password", "token", "cookie"}
	if !strings.EqualFold(attr.Name.Local, "description") && settingName(attr) != "select" && settingName(attr) != "drop" {
		names = append(SettingNames(), "xmlUrl", "url", "text", "isComment")
	}
	return slices.ContainsFunc(names, func(name string) bool {
		name = " " + strings.ToLower(name)
		return strings.Contains(value, name+`="`) || strings.HasSuffix(value, name+"=") ||
			strings.Contains(value, `"`+name+`"`) || strings.Contains(value, `"`+name+` "`)
	})
}

func isLabelOrAddress(attr xmlscan.Attr) bool {
	return strings.EqualFold(attr.Name.Local, "text") || strings.EqualFold(attr.Name.Local, "xmlUrl")
}
