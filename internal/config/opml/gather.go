package opml

import "slices"

// Gather moves sources into the named top-level folder, which it returns without
// a schedule. They keep all their settings but their schedules, and folders that they empty go.
func (d *Document) Gather(entries []Entry, name string) (folder *Node) {
	isSchedule := func(s Setting) bool { return s.Name == "at" || s.Name == "every" }
	arrivals := map[*Node][]Setting{}
	for _, entry := range entries {
		arrivals[entry.Node] = slices.DeleteFunc(slices.Clone(entry.InEffect), isSchedule)
	}
	d.preserving(arrivals, func() {
		folder = d.folderIn(d.body, name)
		for _, entry := range entries {
			entry.clearSchedule()
			if entry.Folder == folder {
				for outer := entry.parent; outer != folder; outer = outer.parent {
					outer.clearSchedule()
				}
				continue
			}
			left := entry.parent
			d.lift(entry.Node)
			d.append(folder, entry.Node)
			for ; left.isOutline() && left.Kind() == KindFolder && left.isEmpty(); left = left.parent {
				d.lift(left)
			}
		}
		folder.clearSchedule()
	})
	return folder
}

func (n *Node) clearSchedule() {
	n.Clear("at")
	n.Clear("every")
}

func (n *Node) isEmpty() bool {
	return !slices.ContainsFunc(n.children, func(child *Node) bool { return !child.isBlank() })
}
