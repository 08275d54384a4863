package article

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"readersync/internal/ebook/href"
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
	// lines hold a labelled link or the discussion's, and storyLine the link to the story.
	lines     []*Node
	storyLine *Node
}

// followAggregator makes the story that an aggregator's item points at the one
// to fetch, and keeps the item's own page as its discussion.
func (j *job) followAggregator() {
	if !href.IsWeb(j.link) || j.Title == "" {
		return
	}
	found := j.findPointers()
	own := prune(j.text.body, func(n *Node) bool { return slices.Contains(found.lines, n) || n == found.storyLine || isTally(n) })
	story := cmp.Or(found.story, href.Resolve(nil, j.External))
	discussion := cmp.Or(href.Resolve(nil, j.Comments), found.discussion)
	// An ordinary post cites pages too, but does not call its own page the discussion.
	discussedHere := href.IsWeb(discussion) && isSamePage(discussion, j.link) && discussion.Fragment == ""
	isBare := unlinkedWords(own)-captionedWords(own) <= ledgerWords
	onlyPoints := isBare && pictures(own) == nil && href.IsWeb(story) && (found.labelled || story.Host != j.link.Host)
	switch {
	case href.IsWeb(story) && !isSamePage(story, j.link) && (onlyPoints || discussedHere && (found.labelled || j.text.words < wholeSummaryWords)):
		j.link, j.discussion = story, j.link
	case href.IsWeb(discussion) && !isBeneath(discussion, j.link) && (isBare || found.discussion != nil && j.text.words < wholeContentWords):
		j.discussion = discussion
		own = prune(j.text.body, func(n *Node) bool {
			return slices.Contains(found.lines, n) || isTally(n) || isBare && n == found.storyLine
		})
	case found.labelled && discussedHere:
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
		if story := j.bracketedStory(line); story != nil {
			return pointers{story: story, discussion: j.link, labelled: true, lines: append(found.lines, line), storyLine: line}
		}
		before := "" // the words that lead up to a link
		for n := range Walk(line.Children) {
			if n.Tag != "a" {
				before = cmp.Or(strings.TrimSpace(n.Text), before)
			} else if target := href.Resolve(nil, n.Attr("href")); href.IsWeb(target) {
				j.notePointer(&found, line, strings.ToLower(before), strings.ToLower(plainText(n)), target)
			}
		}
	}
	return found
}

// bracketedStory knows "[link] [comments]" in any language, by the second leading to the item's own page.
func (j *job) bracketedStory(line *Node) *url.URL {
	var links []*Node
	for n := range Walk(line.Children) {
		if n.Tag == "a" && strings.HasPrefix(plainText(n), "[") {
			links = append(links, n)
		}
	}
	if len(links) != 2 || !j.leadsToStory(links[1]) {
		return nil
	}
	return webAddress(nil, links[0].Attr("href"))
}

func (j *job) notePointer(found *pointers, line *Node, before, text string, target *url.URL) {
	label := text
	if isAddress(text) && strings.HasSuffix(before, ":") {
		label = before
	}
	word := strings.TrimFunc(strings.TrimSuffix(label, " url:"), func(r rune) bool { return !unicode.IsLetter(r) })
	isLabel := slices.Contains([]string{"link", "article", "story", "url", "source", "original", "original article", "lien", "enlace", "artikel", "ссылка", "链接", "原文"}, word)
	switch {
	case !isAddress(label) && strings.Count(label, " ") < 4 && saysComments(label):
		found.discussion, found.lines = cmp.Or(found.discussion, target), append(found.lines, line)
	case isLabel && (strings.HasPrefix(label, "[") || strings.HasSuffix(label, " url:")):
		found.story, found.storyLine, found.labelled = target, line, true
	case found.story != nil, isSamePage(target, j.link), unlinkedWords(line.Children) > 3 && !slices.Contains(found.lines, line):
		// A link inside a sentence is the writer's.
	case isLabel || isAddress(text) || likeness.Read(j.Title).QuotedIn(likeness.Read(text)) > 0.7:
		found.story, found.storyLine = target, line
	}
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
	return strings.HasPrefix(text, "submitted by") || slices.Contains([]string{"points", "score", "votes", "upvotes", "comments"}, strings.Trim(label, "# ")) && count != "" && strings.Trim(count, " 0123456789") == ""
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
