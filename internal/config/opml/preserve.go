package opml

import (
	"slices"
	"strings"
)

// isCarried reports whether a setting decides which source an outline is, or
// how it logs in. An edit elsewhere in the file must not change those.
func isCarried(name string) bool {
	return IsForOneServer(name) || name == "caFile" || name == "path" || name == "query"
}

// preserving makes a change, and then writes on each outline whatever it needs
// to stay the source that it was. Arrivals from another file also keep all
// their other settings.
func (d *Document) preserving(arrivals map[*Node][]Setting, change func()) {
	before := map[*Node][]Setting{}
	for entry := range d.Entries() {
		before[entry.Node] = entry.InEffect
	}
	origins := d.loginOrigins()
	change()
	// A login that has lost its server must not wait there for the next one.
	for holder, origin := range d.loginOrigins() {
		if was := origins[holder]; was != "" && was != origin {
			for _, s := range holder.Settings() {
				if IsForOneServer(s.Name) {
					holder.Clear(s.Name)
				}
			}
		}
	}
	for _, entry := range slices.Collect(d.Entries()) {
		had, arrived := arrivals[entry.Node]
		if !arrived {
			var existed bool
			if had, existed = before[entry.Node]; !existed {
				continue
			}
		}
		for _, s := range had {
			if (isCarried(s.Name) || arrived && !IsDeviceSetting(s.Name)) && valueOf(entry.InEffect, s.Name) != s.Value {
				entry.Set(s.Name, s.Value)
			}
		}
		for _, s := range entry.InEffect {
			if isCarried(s.Name) && s.Name != "caFile" && s.Value != "" && valueOf(had, s.Name) == "" {
				entry.Set(s.Name, "")
			}
		}
	}
}

// loginOrigins gives, for each folder or defaults element with a login, the origin that it goes to.
func (d *Document) loginOrigins() map[*Node]string {
	origins := map[*Node]string{}
	for node := range d.Nodes() {
		if node.Kind() == KindFolder && hasServerSetting(node.Settings()) {
			origins[node], _ = d.containerOf(node).sharedOrigin()
		}
	}
	return origins
}

// containerOf returns the element whose outlines inherit from holder.
func (d *Document) containerOf(holder *Node) *Node {
	if holder == d.defaults {
		return d.body
	}
	return holder
}

func valueOf(settings []Setting, name string) string {
	for _, s := range settings {
		if s.Name == name {
			return s.Value
		}
	}
	return ""
}

// Merge moves other's folders, and those of its sources and lists that wanted
// takes, into the document. Folders of one name become one.
func (d *Document) Merge(other *Document, wanted func(Entry) bool) {
	arrivals := map[*Node][]Setting{}
	for entry := range other.Entries() {
		if wanted(entry) {
			arrivals[entry.Node] = entry.InEffect
		}
	}
	d.preserving(arrivals, func() { d.merge(d.body, other.body.children, arrivals) })
}

func (d *Document) merge(target *Node, nodes []*Node, arrivals map[*Node][]Setting) {
	present := map[string]*Node{}
	for _, child := range target.children {
		if child.isOutline() && present[child.likeness()] == nil {
			present[child.likeness()] = child
		}
	}
	for queue := slices.Clone(nodes); len(queue) > 0; {
		node := queue[0]
		if queue = queue[1:]; !node.isOutline() || node.isPlaceholder() {
			continue
		}
		twin := present[node.likeness()]
		switch kind := node.Kind(); {
		case node.isCommented():
		case kind == KindFolder:
			children := node.children
			if twin == nil {
				// Its login comes back on the sources that it was for.
				twin, node.children = node, nil
				for _, s := range node.Settings() {
					if IsForOneServer(s.Name) {
						node.Clear(s.Name)
					}
				}
				present[node.likeness()] = node
				d.append(target, node)
			}
			d.merge(twin, children, arrivals)
			continue
		default:
			queue = append(queue, node.takeNeighbours()...)
			if _, wanted := arrivals[node]; wanted {
				twin = nil
			} else if kind != KindOther {
				continue
			}
		}
		if twin == nil {
			d.append(target, node)
		}
	}
}

// likeness is the same for outlines that a person would take for the same.
func (n *Node) likeness() string {
	likeness := strings.ToLower(n.Name()) + "\x00" + n.Address()
	if n.isCommented() {
		return likeness + "\x00commented"
	}
	return likeness
}
