package feeds

import (
	"cmp"
	"errors"
	"io"
	"time"

	"readersync/internal/limits"
	"readersync/internal/scan/xmlscan"
)

// What a file or a channel may hold beside its items. That part stays in memory.
const (
	maxHeaderBytes    = 1 << 20
	maxHeaderElements = 2000
)

// iblReader reads an Info Bite List; docs/ibl.md has our reading of the
// specification. Its tree holds the file, one channel and one item at a time.
type iblReader struct {
	*output
	scanner   *xmlscan.Scanner
	defaults  defaults
	file      level
	channel   level
	restraint *restraint // What all channels so far have in common.
}

// level is the file or a channel, and what its items inherit.
type level struct {
	*node
	rules   []rule
	bytes   int
	settled bool // Its header has been given its defaults, and the fields below are set.
	title   string
	scope   string // Of item ids.
	authors []string
	release time.Time
	hints   iblHints
}

func readIBL(s *xmlscan.Scanner, root xmlscan.Token, out *output) error {
	r := iblReader{output: out, scanner: s}
	r.file.node = containerNode(s, root, nil)
	err := r.children(&r.file, "channel", r.readChannel)
	r.finishFile()
	common := cmp.Or(r.restraint, r.file.hints.restraint())
	r.feed.Hints = Hints{Minutes: common.minutes, Skip: common.skip.spans()}
	if r.defaults.exhausted {
		r.warn("the list's defaults take more work than the limit allows, so some were not applied; tell its publisher")
	}
	return err
}

// children reads a level to its end, keeping its header and handing over its members.
func (r *iblReader) children(l *level, member string, read func(xmlscan.Token) error) error {
	for {
		t, err := r.scanner.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case t.Kind == xmlscan.End:
			return nil
		case t.Kind != xmlscan.Start:
		case iblName(t.Name, r.file.space) == member:
			err = read(t)
		default:
			err = r.readHeader(l, t)
		}
		if err != nil {
			return err
		}
	}
}

func (r *iblReader) readHeader(l *level, start xmlscan.Token) error {
	e, err := r.scanner.Element(start)
	if err != nil {
		return r.skipped(err)
	}
	if l.bytes+e.Size() > maxHeaderBytes || len(l.kids)+len(l.rules) >= maxHeaderElements {
		r.warn("the list describes itself past " + limits.Text(maxHeaderBytes) + " or " + limits.Count(maxHeaderElements, "elements") + ", so part of that is ignored; tell its publisher")
		return nil
	}
	l.bytes += e.Size()
	if n := elementNode(e, l.node); isRule(n.name) {
		l.rules = r.compileRule(l.rules, n)
	} else {
		l.adopt(n)
	}
	return nil
}

func (r *iblReader) finishFile() {
	if !r.file.settled {
		r.applyDefaults()
		r.file.settled, r.file.authors, r.file.hints = true, r.file.authorNames(), readIBLHints(r.file.node)
	}
}

func (r *iblReader) readChannel(start xmlscan.Token) error {
	r.finishFile()
	r.channel = level{node: containerNode(r.scanner, start, r.file.node)}
	r.file.member = r.channel.node
	err := r.children(&r.channel, "item", r.readItem)
	// Again, for what the channel wrongly put after its items.
	r.finishChannel()
	r.feed.Title = cmp.Or(r.feed.Title, r.channel.title)
	r.restraint = readIBLHints(r.channel.node).over(r.file.hints).restraint().loosen(r.restraint)
	r.file.member, r.channel = nil, level{}
	return err
}

func (r *iblReader) finishChannel() {
	r.applyDefaults()
	c := &r.channel
	c.settled, c.title, c.release = true, c.child("title").text().line(), c.date("release")
	c.scope = clip(cmp.Or(c.attr("id"), c.title), maxName)
	if c.authors = c.authorNames(); len(c.authors) == 0 {
		c.authors = r.file.authors
	}
	r.feed.Language = cmp.Or(r.feed.Language, languageTag(c.language()))
	if home := c.link("home"); len(home) <= maxLine {
		r.feed.URL = cmp.Or(r.feed.URL, home)
	}
}

func (r *iblReader) readItem(start xmlscan.Token) error {
	if !r.channel.settled {
		r.finishChannel()
	}
	e, err := r.scanner.Element(start)
	if err != nil {
		return r.skipped(err)
	}
	n := elementNode(e, r.channel.node)
	r.channel.member = n
	r.applyDefaults()
	r.channel.member = nil
	return r.emitItem(n)
}

// applyDefaults runs the channel's rules first: a default never replaces a
// value, so that is how they override the file's.
func (r *iblReader) applyDefaults() {
	r.defaults.allow(r.scanner.Offset())
	r.defaults.apply(r.channel.rules, r.channel.node)
	r.defaults.apply(r.file.rules, r.file.node)
}
