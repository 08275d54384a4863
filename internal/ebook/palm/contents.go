package palm

import (
	"fmt"
	"slices"
	"sort"
)

// Chapter is a line of the table of contents.
type Chapter struct {
	Title string
	Depth int   // from 0, and at most one more than the chapter's before it
	Start int64 // in the text
	// Place is a fragment and an offset in it, in KF8 alone.
	Place []int64
}

// Contents is a book's NCX index. It lists the chapters depth by depth, so
// that each one's children lie together.
type Contents struct {
	nodes   []*node
	byStart []*node
	version uint32
}

type node struct {
	Chapter
	number   int
	end      int64
	parent   *node
	children []*node
}

// NewContents arranges chapters that are given in reading order. Siblings are
// put in the text's order, without which a Kindle cannot skip between them.
func NewContents(chapters []Chapter, textEnd int64, version uint32) *Contents {
	root := &node{}
	path := []*node{root}
	for _, chapter := range chapters {
		n := &node{Chapter: chapter}
		n.Depth = min(n.Depth, len(path)-1)
		if n.Depth > 0 {
			n.parent = path[n.Depth]
		}
		path[n.Depth].children = append(path[n.Depth].children, n)
		path = append(path[:n.Depth+1], n)
	}
	nodes := []*node{root}
	for i := 0; i < len(nodes); i++ {
		nodes[i].number = i - 1
		sortByStart(nodes[i].children)
		nodes = append(nodes, nodes[i].children...)
	}
	c := &Contents{nodes: nodes[1:], byStart: slices.Clone(nodes[1:]), version: version}
	sortByStart(c.byStart)
	c.findEnds(textEnd)
	return c
}

func sortByStart(nodes []*node) {
	sort.SliceStable(nodes, func(i, j int) bool { return nodes[i].Start < nodes[j].Start })
}

// findEnds ends each chapter where the next one that is no deeper starts.
func (c *Contents) findEnds(textEnd int64) {
	var open []*node // from the shallowest to the deepest
	for from := 0; from < len(c.byStart); {
		start := c.byStart[from].Start
		count := sort.Search(len(c.byStart)-from, func(i int) bool { return c.byStart[from+i].Start > start })
		for len(open) > 0 && open[len(open)-1].Depth >= c.byStart[from].Depth {
			open[len(open)-1].end, open = start, open[:len(open)-1]
		}
		open, from = append(open, c.byStart[from:from+count]...), from+count
	}
	for _, n := range open {
		n.end = max(textEnd, n.Start)
	}
}

// Records returns the index's records.
func (c *Contents) Records() [][]byte {
	// Start, length, title, depth, parent, first and last child, and place.
	tags := []Tag{{1, 1, 1}, {2, 1, 2}, {3, 1, 4}, {4, 1, 8}, {21, 1, 16}, {22, 1, 32}, {23, 1, 64}, {6, 2, 128}}
	if c.version != KF8 {
		tags = tags[:len(tags)-1]
	}
	index := NewIndex(tags...)
	digits := (len(fmt.Sprintf("%X", len(c.nodes)-1)) + 1) &^ 1
	for _, n := range c.nodes {
		var parent, first, last []int64
		if n.parent != nil {
			parent = []int64{int64(n.parent.number)}
		}
		if len(n.children) > 0 {
			first, last = []int64{int64(n.children[0].number)}, []int64{int64(n.children[len(n.children)-1].number)}
		}
		values := [][]int64{{n.Start}, {n.end - n.Start}, {index.Label(n.Title)}, {int64(n.Depth)}, parent, first, last, n.Place}
		index.Add(fmt.Sprintf("%0*X", digits, n.number), values[:len(tags)]...)
	}
	return index.Records()
}
