package opml

import (
	"iter"
	"slices"
	"strings"

	"readersync/internal/identity"
	"readersync/internal/scan/xmlscan"
)

// Setting is one of readersync's attributes.
type Setting struct {
	Name  string // Spelt as in the reference.
	Value string
	Line  int
}

// SettingNames lists readersync's attributes.
func SettingNames() []string {
	return []string{
		"user", "password", "token", "header", "cookie", "caFile", "pin", "every", "at", "path", "query", "limit", "formats",
		"mirror", "confirmRemove", "keep", "folder", "name", "fulltext", "select", "drop", "images", "include", "exclude",
		"maxAge", "borrow", "samples", "convert", "reader", "screen", "timezone", "minFree", "minBattery", "wake", "wifi",
	}
}

// IsLogin reports whether a setting is a part of a login.
func IsLogin(name string) bool {
	return name == "user" || name == "password" || name == "token" || name == "header" || name == "cookie"
}

// IsDeviceSetting reports whether a setting is about the reader and not about a source.
func IsDeviceSetting(name string) bool {
	return slices.Contains([]string{"reader", "screen", "timezone", "minFree", "minBattery", "wake", "wifi"}, name)
}

// IsForOneServer reports whether a setting is meaningless or unsafe on another origin.
func IsForOneServer(name string) bool { return IsLogin(name) || name == "pin" }

// isOurs reports whether a name may be one of readersync's: people leave out
// the prefix or its declaration, and mistype the namespace.
func isOurs(name xmlscan.Name) bool {
	return name.Prefix == "" || meansOurs(name.Space) && name.Prefix != "xmlns" ||
		name.Space == "" && (strings.EqualFold(name.Prefix, "rs") || strings.EqualFold(name.Prefix, "readersync"))
}

func meansOurs(space string) bool { return strings.Contains(strings.ToLower(space), "readersync") }

func isLabelName(attr xmlscan.Attr) bool {
	return attr.Name.Prefix == "" && strings.EqualFold(attr.Name.Local, "name") && !strings.Contains(attr.Value, "{")
}

func spelling(typed string, names []string) string {
	for _, name := range names {
		if strings.EqualFold(typed, name) {
			return name
		}
	}
	return ""
}

// settingName returns the setting that an attribute is, or "".
func settingName(attr xmlscan.Attr) string {
	if !isOurs(attr.Name) || isLabelName(attr) {
		return ""
	}
	return spelling(attr.Name.Local, SettingNames())
}

// Settings lists the settings written on the node itself. A nil node has none.
func (n *Node) Settings() []Setting {
	if n == nil {
		return nil
	}
	var settings []Setting
	for _, attr := range n.attrs {
		name := settingName(attr)
		if name == "" {
			continue
		}
		// Of two that disagree, both stay, for the reader to refuse.
		same := 0
		for _, s := range settings {
			if s.Name == name {
				if same++; s.Value == attr.Value {
					same++
				}
			}
		}
		if same < 2 {
			settings = append(settings, Setting{Name: name, Value: attr.Value, Line: n.lineOf(attr)})
		}
	}
	return settings
}

// lineOf finds an attribute in a tag that spans lines.
func (n *Node) lineOf(attr xmlscan.Attr) int {
	name := attr.Name.String()
	at := assignment(n.raw, " "+name)
	if at < 0 {
		at = assignment(n.raw, name)
	}
	return n.Line + lineBreaks(n.raw[:max(at, 0)])
}

// Replaces reports whether a nearer setting stands in for an outer one.
// The two kinds of schedule replace each other.
func Replaces(nearer, outer string) bool {
	return nearer == outer || nearer == "every" && outer == "at" || nearer == "at" && outer == "every"
}

func override(outer, nearer []Setting) []Setting {
	if len(nearer) == 0 {
		return outer
	}
	kept := slices.DeleteFunc(slices.Clone(outer), func(old Setting) bool {
		return slices.ContainsFunc(nearer, func(s Setting) bool { return Replaces(s.Name, old.Name) })
	})
	return append(kept, nearer...)
}

// Entry is a source or a list, with all that its place in the file gives it.
type Entry struct {
	*Node
	Folder   *Node     // The top-level folder that it is in, or nil.
	InEffect []Setting // Its own settings and the inherited ones.
}

// Bare is the entry of a source that has nothing but its address.
func Bare(address string, line int) Entry {
	node := newElement(outlineRole)
	node.Line, node.parent = line, &Node{}
	node.setStandard("xmlUrl", address)
	return Entry{Node: node}
}

// Defaults returns the defaults element, or nil.
func (d *Document) Defaults() *Node { return d.defaults }

// Entries yields the sources and lists in document order.
func (d *Document) Entries() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		scope{}.enter(d.defaults, d.body).walk(d.body, yield)
	}
}

// scope is what passes down to the outlines in a folder.
type scope struct {
	folder   *Node
	settings []Setting
	origin   string // The one origin that a login among the settings is for.
}

// enter adds the settings of holder, which stands over the outlines in container.
func (s scope) enter(holder, container *Node) scope {
	own := holder.Settings()
	if hasServerSetting(own) {
		if origin, ok := container.sharedOrigin(); ok {
			if origin != s.origin {
				s.settings = withoutServerSettings(s.settings)
			}
			s.origin = origin
		} else {
			own = withoutServerSettings(own)
		}
	}
	s.settings = override(s.settings, own)
	return s
}

func (s scope) walk(container *Node, yield func(Entry) bool) bool {
	for child := range container.outlines() {
		inner := s
		switch child.Kind() {
		case KindFolder:
			if inner = s.enter(child, child); inner.folder == nil {
				inner.folder = child
			}
		case KindSource, KindList:
			if !yield(s.entry(child)) {
				return false
			}
		}
		// Outlines inside a source count as its neighbours.
		if !inner.walk(child, yield) {
			return false
		}
	}
	return true
}

func (s scope) entry(node *Node) Entry {
	inherited := s.settings
	if hasServerSetting(inherited) {
		address, err := node.URL()
		switch {
		case err != nil || identity.Origin(address) != s.origin:
			inherited = withoutServerSettings(inherited)
		case address.User != nil:
			inherited = slices.DeleteFunc(slices.Clone(inherited), func(s Setting) bool { return s.Name == "user" || s.Name == "password" })
		}
	}
	return Entry{Node: node, Folder: s.folder, InEffect: override(inherited, node.Settings())}
}

func hasServerSetting(settings []Setting) bool {
	return slices.ContainsFunc(settings, func(s Setting) bool { return IsForOneServer(s.Name) })
}

func withoutServerSettings(settings []Setting) []Setting {
	return slices.DeleteFunc(slices.Clone(settings), func(s Setting) bool { return IsForOneServer(s.Name) })
}

// sharedOrigin returns the origin of all the sources under n or, if there are
// none, of all the lists. It is "" if there are neither.
func (n *Node) sharedOrigin() (origin string, shared bool) {
	for _, kind := range []Kind{KindSource, KindList} {
		for node := range n.descendants() {
			if node.Kind() != kind {
				continue
			}
			address, err := node.URL()
			if err != nil {
				continue
			}
			if origin != "" && origin != identity.Origin(address) {
				return "", false
			}
			origin = identity.Origin(address)
		}
		if origin != "" {
			break
		}
	}
	return origin, true
}
