package feeds

import "fmt"

// rule is one element of the defaults system.
type rule struct {
	kind     string
	path     path // A condition's name, or where a value is got from.
	attr     string
	value    *node // Of defsetval and defsetattr.
	children []rule
}

func isRule(name string) bool {
	switch name {
	case "defif", "defifno", "defsetval", "defgetval", "defsetattr", "defgetattr":
		return true
	}
	return false
}

// compileRule appends n's rule, or warns that it cannot be used.
func (o *output) compileRule(rules []rule, n *node) []rule {
	r := rule{kind: n.name, attr: n.attr("attr"), value: n}
	ok := n.parent.name == "defif" || n.parent.name == "defifno"
	var valid bool
	switch n.name {
	case "defif", "defifno":
		r.path, ok = parsePath(n.attr("name"))
		for _, child := range n.children() {
			if isRule(child.name) {
				r.children = o.compileRule(r.children, child)
			}
		}
	case "defsetval":
		ok = n.parent.name == "defifno"
	case "defgetval":
		r.path, valid = parsePath(n.attr("source"))
		ok = valid && n.parent.name == "defifno"
	case "defsetattr":
		r.value = &node{literal: n.attr("value")}
		ok = ok && isPathName(r.attr)
	case "defgetattr":
		r.path, valid = parsePath(n.attr("source"))
		ok = ok && valid && isPathName(r.attr)
	}
	if !ok {
		o.warn(fmt.Sprintf("the list's <%s> on line %d is misplaced or has a bad path, and is ignored; tell its publisher", n.name, n.source.Line))
		return rules
	}
	return append(rules, r)
}

// defaults applies rules. They can multiply one another, so their work is
// rationed by the size of the input, and what they add is capped.
type defaults struct {
	spent, allowed int64
	added          int
	exhausted      bool
}

const maxAdded = 10_000 // To one item or header.

func (d *defaults) allow(bytesRead int64) { d.allowed, d.added = 4<<20+128*bytesRead, 0 }

func (d *defaults) spend(work int) bool {
	d.spent += int64(work)
	within := d.spent <= d.allowed && d.added <= maxAdded
	d.exhausted = d.exhausted || !within
	return within
}

// apply runs conditions, with context as the node that their paths start from.
func (d *defaults) apply(rules []rule, context *node) {
	for _, r := range rules {
		if !d.spend(1) {
			return
		}
		d.condition(r, context)
	}
}

func (d *defaults) condition(r rule, context *node) {
	wanted := r.kind == "defif"
	for _, n := range d.walk(r.path.steps, context, !wanted) {
		exists := !n.absent
		if r.path.attr != "" {
			_, exists = n.ownAttr(r.path.attr)
		} else if r.path.value {
			exists = n.hasValue()
		}
		if exists != wanted {
			continue
		}
		for _, child := range r.children {
			if !d.spend(1 + len(n.attrs)) {
				return
			}
			d.act(child, r, n)
		}
	}
}

// act runs one child of a condition that holds for n.
func (d *defaults) act(r, condition rule, n *node) {
	if r.kind == "defif" || r.kind == "defifno" {
		d.condition(r, n)
		return
	}
	value := r.value
	if r.kind == "defgetval" || r.kind == "defgetattr" {
		context := n
		if condition.kind == "defifno" && condition.path.attr == "" && !condition.path.value {
			context = n.parent
		}
		if value = d.find(r.path, context); value == nil {
			return
		}
	}
	// Whatever is copied is also read, once for each item.
	if !d.spend(len(value.literal) + value.source.Size()) {
		return
	}
	attr := r.attr
	if r.kind == "defsetval" || r.kind == "defgetval" {
		attr = condition.path.attr
	}
	d.create(n)
	if attr == "" {
		n.setValue(value)
	} else if _, set := n.ownAttr(attr); !set {
		d.added++
		n.setAttr(attr, value.text().line())
	}
}

// walk returns the nodes that steps lead to. With imagine, a missing element
// is returned as an absent node, unless it is a channel or an item.
func (d *defaults) walk(steps []step, from *node, imagine bool) []*node {
	nodes := []*node{from}
	for _, s := range steps {
		var next []*node
		for _, n := range nodes {
			if n == nil || len(next) > maxAdded || !d.spend(1+len(n.definition().children())) {
				return nil
			}
			if s.name == ".." {
				if n.parent != nil && (len(next) == 0 || next[len(next)-1] != n.parent) {
					next = append(next, n.parent)
				}
				continue
			}
			before := len(next)
			for child := range n.all(s.name) {
				if d.spend(len(s.tests)*len(child.attrs)) && s.matches(child) {
					next = append(next, child)
				}
			}
			if len(next) == before && imagine && s.name != "channel" && s.name != "item" {
				next = append(next, absentNode(s, n))
			}
		}
		nodes = next
	}
	return nodes
}

func absentNode(s step, parent *node) *node {
	n := &node{name: s.name, space: parent.space, base: parent.base, absent: true}
	for _, test := range s.tests {
		n.setAttr(test.name, test.value)
	}
	n.parent = parent.definition()
	return n
}

func (d *defaults) create(n *node) {
	if n.absent {
		n.absent = false
		d.added++
		d.create(n.parent)
		n.parent.adopt(n)
	}
}

// find returns a node that has the first value at a path, or nil.
func (d *defaults) find(p path, context *node) *node {
	for _, n := range d.walk(p.steps, context, false) {
		switch {
		case n == nil, n.absent:
		case p.attr == "":
			return n.definition()
		case n.attr(p.attr) != "":
			return &node{literal: n.attr(p.attr)}
		}
	}
	return nil
}

// setValue copies a value, with the attributes that say how to read it, unless n has one.
func (n *node) setValue(from *node) {
	if n.hasValue() {
		return
	}
	n.source, n.literal, n.expanded = from.source, from.literal, false
	for _, name := range [...]string{"type", "mode", "xml:lang"} {
		if value, set := from.ownAttr(name); set && (name != "type" || from.name != "link" && n.name != "link") {
			n.setAttr(name, value)
		}
	}
}
