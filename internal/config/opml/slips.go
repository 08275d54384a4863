package opml

import (
	"cmp"
	"slices"
	"strings"

	"readersync/internal/config/addresses"
	"readersync/internal/scan/xmlscan"
)

// Slips lists what is not obeyed as it was typed, though it looks meant.
func (d *Document) Slips() []Remark { return d.slips }

const (
	mostSlips = 100
	switchOff = `to switch an outline off, give it isComment="true", or put it between <!-- and --> with plain hyphens`
	dashes    = "-–—‐‑−"
)

// slip tells only once a line how to switch an outline off.
func (b *builder) slip(line int, text string) {
	told := func(old Remark) bool { return old.Line == line && strings.HasSuffix(old.Text, switchOff) }
	if len(b.doc.slips) < mostSlips && (!strings.HasSuffix(text, switchOff) || !slices.ContainsFunc(b.doc.slips, told)) {
		b.doc.slips = append(b.doc.slips, Remark{Line: line, Text: text})
	}
}

// noteText looks at text that stands where only outlines belong.
func (b *builder) noteText(token xmlscan.Token, raw string) {
	if b.parent().isForeign() || strings.Trim(raw, blank) == "" {
		return
	}
	b.noteSmartOpening(int(token.From))
	stillCounts := ""
	switch next := b.text[token.To:]; {
	case hasPrefixFold(next, "<outline"):
		stillCounts = "the outline after it is still synced; " + switchOff
	case hasPrefixFold(next, "<rs:defaults"):
		stillCounts = "the defaults after it still count; put them between <!-- and --> with plain hyphens"
	}
	lines := splitLines(raw)
	for i, line := range lines {
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		mark := commentMark(words[0])
		reachesTag := mark == "/*" && !strings.Contains(raw, "*/")
		if last := commentMark(words[len(words)-1]); i == len(lines)-1 {
			mark, reachesTag = cmp.Or(mark, last), true
		}
		switch {
		case mark != "" && reachesTag && stillCounts != "":
			b.slip(token.Line+i, mark+" begins no comment in OPML, so "+stillCounts)
			b.markedTag = token.To
		case commentMark(words[0]) != "":
		case hasAttribute(line):
			b.slip(token.Line+i, "an attribute stands after the end of its tag, and is ignored; move it before the /> or >")
		case addresses.HasAddress(line):
			b.slip(token.Line+i, "an address stands here by itself, and is not synced; "+
				`write it as <outline text="..." xmlUrl="..."/>, or move it to readersync.txt`)
		}
	}
}

// commentMark returns the sign with which a word begins a comment in some other language, or "".
func commentMark(word string) string {
	if strings.HasSuffix(word, ">") {
		return "" // It ends one.
	}
	for _, mark := range []string{"#", "＃", "//", "/*", ";", "--", "–", "—", "%"} {
		if strings.HasPrefix(word, mark) {
			return mark
		}
	}
	return spelling(word, []string{"REM", "'", "!"})
}

// hasAttribute reports whether a line has `name="`, or one of the known names before "=" or ":".
func hasAttribute(line string) bool {
	if first, _, _ := strings.Cut(line, ":"); knownName(strings.TrimSpace(first)) != "" && !addresses.HasAddress(line) {
		return true
	}
	before, value, found := strings.Cut(line, "=")
	words := strings.Fields(before)
	if !found || len(words) == 0 {
		return false
	}
	name := words[len(words)-1]
	return knownName(name) != "" || strings.HasPrefix(name, "rs:") || isLocalName(name) && strings.HasPrefix(strings.TrimSpace(value), `"`)
}

// knownName returns the attribute of OPML's or readersync's that a word is, or "".
func knownName(word string) string {
	return spelling(strings.TrimPrefix(word, "rs:"), slices.Concat(SettingNames(), standardNames()))
}

// noteSmartOpening looks, at an offset, for a "<!--" whose hyphens a word processor has joined, or a space has parted.
func (b *builder) noteSmartOpening(at int) {
	rest, found := strings.CutPrefix(b.text[at:], "<!")
	if rest = strings.TrimLeft(rest, " "); !found || strings.TrimLeft(rest, dashes) == rest || len(b.doc.slips) >= mostSlips {
		return
	}
	// A note that ends before any outline does no harm.
	if inside, _, _ := strings.Cut(rest, ">"); strings.TrimRight(inside, dashes) == inside || strings.Contains(strings.ToLower(inside), "<outline") {
		b.slip(1+lineBreaks(b.text[:at]), "these dashes begin no comment, so the outlines after them are still synced; "+switchOff)
	}
}

// noteSmartClosing looks for a comment that was meant to end sooner.
func (b *builder) noteSmartClosing(comment xmlscan.Token) {
	for _, dash := range dashes {
		before, after, found := strings.Cut(comment.Text, string(dash)+">")
		if !found || dash == '-' {
			continue
		}
		line, text := comment.Line+lineBreaks(before), "these dashes do not end the comment, so the sources after them are not synced; write --> with two plain hyphens"
		if strings.Contains(strings.ToLower(after), "</body") {
			b.cutOff = &Error{Line: line, Text: text}
		}
		if assignment(after, "xmlUrl") >= 0 {
			b.slip(line, text)
		}
	}
}
