package extract

import "readersync/internal/news/dom"

// pruneItem drops only what is furniture beyond doubt, and never the whole text.
func (d *document) pruneItem() {
	if d.root.isLine() {
		return
	}
	d.assignRoles()
	dropWidgets(d.root, d.root.size)
	dropLabelledLines(d.root, false)
	if left := d.root.sum(); left.size == 0 && left.pictures == 0 {
		d.root.restore()
	}
}

func dropWidgets(b *box, total int) {
	for _, child := range b.children {
		child.dropped = (child.role == furnitureRole || child.role == linksRole) && 2*child.size < total && !isCaption(b) &&
			dom.ClassHolds(child.node, "share", "sharing", "related", "yarpp", "subscri", "newsletter", "signup", "advert", "adsbygoogle")
		if !child.dropped {
			dropWidgets(child, total)
		}
	}
}

func (b *box) restore() {
	b.dropped = false
	for _, child := range b.children {
		child.restore()
	}
}
