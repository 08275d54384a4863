package opml

import (
	"slices"
	"strings"

	"readersync/internal/scan/xmlscan"
)

// TwoSchemes is the warning for an address that HasTwoSchemes.
const TwoSchemes = "the address begins twice, as in https://http://, and is read from its second beginning; delete the first"

// HasTwoSchemes reports whether an address was pasted after an "https://" that stood there already.
func HasTwoSchemes(typed string) bool { return lastScheme(typed) != typed }

func lastScheme(typed string) string {
	for {
		scheme, rest, _ := strings.Cut(strings.TrimSpace(typed), "://")
		rest = strings.TrimSpace(rest)
		if scheme = strings.ToLower(scheme); scheme != "http" && scheme != "https" || !looksLikeURL(rest) {
			return typed
		}
		typed = rest
	}
}

// Bare is the entry of a source that has nothing but its address.
func Bare(address string, line int) Entry {
	node := newElement(outlineRole)
	node.Line, node.parent = line, &Node{}
	node.setStandard("xmlUrl", address)
	return Entry{Node: node}
}

// Slips lists what stands between the tags and is not obeyed, though it looks meant.
func (d *Document) Slips() []Remark { return d.slips }

// noteText looks at text that stands where only outlines belong. next is the
// rest of the file, and afterTag says whether a tag ends just before the text.
func (b *builder) noteText(token xmlscan.Token, raw string) {
	const mostSlips = 100
	if parent := b.parent(); parent.isForeign() {
		return
	}
	afterTag := strings.HasSuffix(b.text[:token.From], ">") && !strings.HasSuffix(b.text[:token.From], "-->")
	beforeOutline := hasPrefixFold(b.text[token.To:], "<outline")
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(raw), "\n")
	first := token.Line
	for i, line := range lines {
		if line = strings.TrimSpace(line); line == "" || len(b.doc.slips) >= mostSlips {
			continue
		}
		ownLine := beforeOutline && i == len(lines)-1
		text := ""
		switch {
		case beforeOutline && isSmartComment(line), ownLine && (i > 0 || !afterTag || isMark(line)) && beginsComment(line):
			text = "this does not switch the outline after it off, so that is still synced; " + `give the outline isComment="true", or put it between <!-- and --> with plain hyphens`
		case beginsComment(line):
		case afterTag && hasAttribute(line):
			text = "an attribute stands after the end of its tag, and is ignored; move it before the /> or >"
		case hasAddress(line):
			text = "an address stands here by itself, and is not synced; " + `write it as <outline text="..." xmlUrl="..."/>, or move it to readersync.txt`
		}
		if text != "" {
			b.doc.slips = append(b.doc.slips, Remark{Line: first + i, Text: text})
		}
	}
}

func hasPrefixFold(text, prefix string) bool {
	return len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix)
}

// beginsComment reports whether a line begins as a comment does in some other language.
func beginsComment(line string) bool {
	return slices.ContainsFunc([]string{"#", "//", "/*", ";", "--", "–", "—", "%", "'", "REM "}, func(mark string) bool {
		return hasPrefixFold(line+" ", mark)
	})
}

func isMark(line string) bool { return strings.Trim(line, "#/*;-–— ") == "" }

// isSmartComment reports whether a word processor has joined the hyphens of "<!--".
func isSmartComment(line string) bool {
	return strings.HasPrefix(line, "<!—") || strings.HasPrefix(line, "<!–")
}

func hasAttribute(line string) bool {
	return slices.ContainsFunc(append(SettingNames(), standardNames()...), func(name string) bool {
		at := assignment(line, name)
		return at == 0 || at > 0 && strings.ContainsAny(line[at-1:at], " \t:")
	}) || strings.HasPrefix(line, "rs:")
}

func hasAddress(line string) bool {
	first, _, _ := strings.Cut(line, "/")
	return strings.Contains(line, "://") || !strings.ContainsAny(line, " \t") && strings.Contains(strings.Trim(first, "."), ".")
}
