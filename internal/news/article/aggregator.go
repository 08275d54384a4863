package article

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"readersync/internal/identity"
	"readersync/internal/news/likeness"
)

// ledgerWords is the most words outside links in a line such as "submitted by
// Ann to Boats, 12 points".
const ledgerWords = 12

// pointers is what an item's short lines link to.
type pointers struct {
	story, discussion *url.URL
	// labelled is set when the link to the story is marked as nothing but that.
	labelled bool
	lines    []*Node
}

// followAggregator makes the story that an aggregator's item points at the one
// to fetch, and keeps the item's own page as its discussion.
func (j *job) followAggregator() {
	if !isWeb(j.link) || j.Title == "" {
		return
	}
	found := j.findPointers()
	own := prune(j.text.body, func(n *Node) bool { return slices.Contains(found.lines, n) || isTally(n) })
	isBare := unlinkedWords(own)-captionedWords(own) <= ledgerWords
	story := cmp.Or(found.story, resolve(nil, j.External))
	discussion := cmp.Or(resolve(nil, j.Comments), found.discussion)
	discussedHere := isWeb(discussion) && isSamePage(discussion, j.link) && discussion.Fragment == ""
	switch {
	case isWeb(story) && !isSamePage(story, j.link) && (found.labelled || discussedHere && j.text.words < wholeSummaryWords || isBare && story.Host != j.link.Host):
		j.link, j.discussion = story, j.link
	case isWeb(discussion) && !isBeneath(discussion, j.link) && (isBare || found.discussion != nil && j.text.words < wholeContentWords):
		j.discussion = discussion
	case found.labelled:
		// A post written on the aggregator itself is all there, and its page adds only comments.
		if countWords(own) > 0 && j.FullText != Always {
			j.FullText = Never
		}
	default:
		return
	}
	if j.text.body, j.text.words = own, countWords(own); j.onlySummary {
		j.summary = own
	} else {
		j.summary = nil
	}
}

func (j *job) findPointers() (found pointers) {
	for line := range Walk(j.text.body) {
		if !isLine(line) || unlinkedWords(line.Children) > ledgerWords {
			continue
		}
		before := "" // the words that lead up to a link
		for n := range Walk(line.Children) {
			if n.Tag != "a" {
				before = cmp.Or(strings.TrimSpace(n.Text), before)
			} else if target := resolve(nil, n.Attr("href")); isWeb(target) && j.notePointer(&found, strings.ToLower(before), strings.ToLower(plainText(n)), target) {
				found.lines = append(found.lines, line)
			}
		}
	}
	return found
}

func (j *job) notePointer(found *pointers, before, text string, target *url.URL) bool {
	label := text
	if isAddress(text) && strings.HasSuffix(before, ":") {
		label = before
	}
	word := strings.TrimFunc(strings.TrimSuffix(label, " url:"), func(r rune) bool { return !unicode.IsLetter(r) })
	isLabel := slices.Contains([]string{"link", "article", "story", "url", "source", "original", "original article", "lien", "enlace", "artikel", "ссылка", "链接", "原文"}, word)
	switch {
	case !isAddress(label) && strings.Count(label, " ") < 4 && saysComments(label):
		found.discussion = cmp.Or(found.discussion, target)
	case isLabel && (strings.HasPrefix(label, "[") || strings.HasSuffix(label, " url:")):
		found.story, found.labelled = target, true
	case (isLabel || isAddress(text) || likeness.Read(j.Title).QuotedIn(likeness.Read(text)) > 0.7) && !isSamePage(target, j.link):
		found.story = cmp.Or(found.story, target)
	default:
		return false
	}
	return true
}

// isLine reports whether n is a block with no block in it.
func isLine(n *Node) bool { return n.IsBlock() && !slices.ContainsFunc(n.Children, (*Node).IsBlock) }

// isTally knows lines such as "Points: 12" and "submitted by Ann".
func isTally(n *Node) bool {
	if !isLine(n) || countWords(n.Children) > ledgerWords {
		return false
	}
	text := strings.ToLower(plainText(n))
	label, count, _ := strings.Cut(text, ":")
	return strings.HasPrefix(text, "submitted by") || strings.Count(label, " ") < 2 && count != "" && strings.Trim(count, " 0123456789") == ""
}

// prune returns nodes without the unwanted lines, but for their pictures. It changes none of nodes.
func prune(nodes []*Node, unwanted func(*Node) bool) []*Node {
	var kept []*Node
	for _, n := range nodes {
		changed := *n
		switch {
		case unwanted(n):
			changed.Children = anchorsIn(n.Children)
			if picture := firstPicture(n.Children); picture != nil {
				changed.Children = []*Node{picture}
			}
			if n.Tag == "p" && len(changed.Children) == 0 && n.Attr("id") == "" {
				continue
			}
		case n.IsBlock() && !isLine(n):
			changed.Children = prune(n.Children, unwanted)
		}
		kept = append(kept, &changed)
	}
	return kept
}

func isSamePage(a, b *url.URL) bool { return identity.Page(a.String()) == identity.Page(b.String()) }

// isBeneath reports whether a is the page b or a part of it, as a blog's comments are.
func isBeneath(a, b *url.URL) bool {
	return isSamePage(a, b) || a.Host == b.Host && a.RawQuery == b.RawQuery && strings.HasPrefix(a.Path, strings.TrimSuffix(b.Path, "/")+"/")
}
