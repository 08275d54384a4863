package extract

import (
	"readersync/internal/news/dom"
	"readersync/internal/plain"
)

// kind marks the parts of a text that the rules for furniture pass over. It is
// worked out once for a box, as every line beneath it will ask.
type kind uint8

const (
	otherKind kind = iota
	codeKind
	quoteKind
	// postKind is a quotation whose words are not judged at all.
	postKind
	notesKind
)

func findKinds(b *box) {
	b.kind = kindOf(b)
	for _, child := range b.children {
		findKinds(child)
	}
}

func kindOf(b *box) kind {
	n := b.node
	switch {
	case b.is("pre", "code"), dom.HasClass(n, "highlight", "codehilite", "sourceCode", "syntaxhighlighter", "gist") && dom.First(n, "pre", "code", "table") != nil:
		return codeKind
	case b.is("blockquote") && dom.ClassHolds(n, "wp-embedded"):
		return otherKind // a link to another post
	case b.is("blockquote") && b.prose < shortLine && (!dom.HasAttr(n, "class") || dom.ClassHolds(n, "wp-block")):
		return quoteKind // perhaps only a way to set off a "related" line
	case b.is("blockquote"), b.size < 4*paragraph && b.prose > 0 && isNamedPost(b):
		return postKind
	case dom.HasWord(n, "role", "doc-endnotes", "doc-footnote", "doc-bibliography"), dom.ClassHolds(n, "footnote", "endnote"), dom.HasClass(n, "references"):
		return notesKind
	}
	return otherKind
}

// isNamedPost leaves out the notice that stands in for a post until cookies are allowed.
func isNamedPost(b *box) bool {
	if dom.HasClass(b.node, "tweet", "twitter-tweet", "fb-post", "toot") {
		return true
	}
	return dom.ClassHolds(b.node, "embed") && dom.ClassHolds(b.node, "social", "tweet", "twitter", "mastodon", "bluesky", "instagram", "facebook") &&
		b.inward == 0 && b.linked > 0 && !plain.ContainsAny(fold(b.words()), "cookie", "extern", "privacy", "datenschutz")
}

func isQuotation(b *box) bool { return b.kind == quoteKind || b.kind == postKind }

func isCode(b *box) bool { return b.kind == codeKind }

func isNotes(b *box) bool { return b.kind == notesKind }

func isCaption(b *box) bool { return b.role == captionRole }

func isForeignOrCaption(b *box) bool { return b.role.isForeign() || isCaption(b) }

func isDataTable(b *box) bool {
	return b.is("table") && dom.First(b.node, "th") != nil && 4*b.linked < 3*b.size && dom.First(b.node, "table") == nil
}

func isItem(b *box) bool { return b.is("li") }

// isVerbatim reports whether a box's words are to be taken as they stand.
func isVerbatim(b *box) bool {
	return b.kind == codeKind || b.kind == postKind || b.is("tr") && len(b.children) > 1
}
