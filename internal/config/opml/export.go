package opml

import (
	"slices"
	"strings"

	"readersync/internal/scan/xmlscan"
	"readersync/internal/web/secret"
)

// DropSecrets makes an editable document fit to share. Logins go, and keys in
// addresses are masked. Comments and stray text go too, as they often hold an old source or a password.
func (d *Document) DropSecrets() { d.top.dropSecrets() }

func (n *Node) dropSecrets() {
	var redactor secret.Redactor
	if n.kind == textNode {
		if !n.parent.isForeign() {
			n.raw = n.raw[len(strings.TrimRight(n.raw, blank)):]
			n.text = n.raw
		} else if hidden := redactor.Text(n.text); hidden != n.text {
			n.raw, n.text = escape(hidden), hidden
		}
		return
	}
	n.children = slices.DeleteFunc(n.children, func(child *Node) bool { return child.kind == commentNode })
	for _, child := range n.children {
		child.dropSecrets()
	}
	n.attrs = slices.DeleteFunc(n.attrs, mayBeLogin)
	if address := n.Address(); address != "" && !n.isPublished() {
		redactor.AddURL(address)
	}
	for i, attr := range n.attrs {
		if isDeclaration(attr.Name) {
			continue
		}
		value := attr.Value
		if strings.HasSuffix(strings.ToLower(attr.Name.Local), "url") || strings.TrimSpace(value) == n.Address() || looksLikeURL(value) {
			value = withoutLogin(value)
		}
		n.attrs[i].Value = redactor.Text(value)
	}
}

// isPublished reports whether a feed is a public site's, so that a long code in
// its address is an id, such as a video channel's, which an export must keep.
func (n *Node) isPublished() bool {
	address := strings.ToLower(n.Address())
	return n.Type() != "opds" && n.value("htmlUrl") != "" &&
		!slices.ContainsFunc([]string{"opds", "private", "secret", "token", "key", "auth", "member", "premium", "personal", "@"}, func(word string) bool {
			return strings.Contains(address, word)
		})
}

// mayBeLogin errs on the safe side: a misspelt password is still a password, and
// a word without a value may be the second half of an unquoted one.
func mayBeLogin(attr xmlscan.Attr) bool {
	local := strings.ToLower(attr.Name.Local)
	if isDeclaration(attr.Name) {
		return false
	}
	return IsLogin(local) || IsLogin(misspelt(attr)) || isUnknown(attr) && (attr.Name.Prefix != "" || attr.Value == "") ||
		slices.ContainsFunc([]string{"passw", "token", "secret", "cookie", "apikey", "curlopt"}, func(part string) bool {
			return strings.Contains(local, part)
		})
}

func withoutLogin(typed string) string {
	if !strings.Contains(typed, "@") {
		return typed
	}
	address, err := ParseURL(typed)
	switch {
	case err != nil:
		return typed[strings.LastIndexByte(typed, '@')+1:]
	case address.User == nil:
		return typed
	}
	address.User = nil
	return address.String()
}
