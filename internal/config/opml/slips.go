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

const (
	mostSlips = 100
	switchOff = `give the outline isComment="true", or put it between <!-- and --> with plain hyphens`
	dashes    = "-–—‐‑−"
)

func (b *builder) slip(line int, text string) {
	if len(b.doc.slips) < mostSlips {
		b.doc.slips = append(b.doc.slips, Remark{Line: line, Text: text})
	}
}

// noteText looks at text that stands where only outlines belong.
func (b *builder) noteText(token xmlscan.Token, raw string) {
	if b.parent().isForeign() || strings.Trim(raw, blank) == "" {
		return
	}
	b.noteSmartOpening(int(token.From))
	afterTag := strings.HasSuffix(b.text[:token.From], ">") && !strings.HasSuffix(b.text[:token.From], "-->")
	beforeOutline := hasPrefixFold(b.text[token.To:], "<outline")
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(raw), "\n")
	for i, line := range lines {
		line = strings.TrimSpace(line)
		opensBlock := strings.HasPrefix(line, "/*") && !strings.Contains(raw, "*/")
		switch {
		case line == "":
		case beforeOutline && (opensBlock || i == len(lines)-1 && beginsComment(line)):
			b.slip(token.Line+i, "this does not switch off the outline after it, which is still synced; "+switchOff)
		case beginsComment(line):
		case afterTag && hasAttribute(line):
			b.slip(token.Line+i, "an attribute stands after the end of its tag, and is ignored; move it before the /> or >")
		case hasAddress(line):
			b.slip(token.Line+i, "an address stands here by itself, and is not synced; "+
				`write it as <outline text="..." xmlUrl="..."/>, or move it to readersync.txt`)
		}
	}
}

// noteSmartOpening looks, at an offset, for a "<!--" whose hyphens a word processor has joined.
func (b *builder) noteSmartOpening(at int) {
	rest, found := strings.CutPrefix(b.text[at:], "<!")
	if !found || strings.TrimLeft(rest, dashes) == rest || len(b.doc.slips) >= mostSlips {
		return
	}
	// A note that holds no outline does no harm.
	if inside, _, _ := strings.Cut(rest, ">"); strings.Contains(strings.ToLower(inside), "<outline") {
		b.slip(1+lineBreaks(b.text[:at]), "these dashes begin no comment, so the outlines after them are still synced; "+switchOff)
	}
}

// noteSmartClosing looks for a comment that was meant to end sooner, and so hides a source.
func (b *builder) noteSmartClosing(comment xmlscan.Token) {
	for _, dash := range dashes {
		if before, after, found := strings.Cut(comment.Text, string(dash)+">"); found && dash != '-' && assignment(after, "xmlUrl") >= 0 {
			b.slip(comment.Line+lineBreaks(before), "these dashes do not end the comment, so the sources after them are not synced; write --> with two plain hyphens")
		}
	}
}

// noteColons finds the names in a start tag that have ":" where their "=" belongs, and reports whether there are any.
func (b *builder) noteColons(node *Node, offset int) (found bool) {
	if node.role != outlineRole && node.role != defaultsRole {
		return false
	}
	quote, tag := rune(0), node.raw
	for i, r := range tag {
		switch {
		case quote != 0:
			if r == quote || quote == '“' && (r == '”' || r == '"') {
				quote = 0
			}
		case r == '"', r == '\'', r == '“':
			quote = r
		case r == ':':
			before := strings.TrimRight(tag[:i], blank)
			word := before[strings.LastIndexAny(before, blank)+1:]
			if name := spelling(strings.TrimPrefix(word, "rs:"), append(SettingNames(), standardNames()...)); name != "" && !namesAttribute(tag[i+1:]) {
				found, b.colons = true, append(b.colons, offset+i)
				b.slip(node.Line+lineBreaks(tag[:i]), name+` has a colon, which is read as an equals sign; write `+name+`="..."`)
			}
		}
	}
	return found
}

// namesAttribute reports whether text begins as `name=`, which makes a word and a colon before it a prefix.
func namesAttribute(text string) bool {
	name, _, assigned := strings.Cut(text, "=")
	return assigned && isLocalName(strings.TrimRight(name, blank))
}

// withoutColons reads the file again with equals signs in their place, as the
// value before such a name runs on over it.
func (b *builder) withoutColons() (*Document, error) {
	mended := []byte(b.text)
	for _, at := range b.colons {
		mended[at] = '='
	}
	document, err := parseText(string(mended), mended, "text/xml; charset=utf-8", b.editable, false)
	if err == nil {
		document.slips = b.doc.slips
	}
	return document, err
}

func hasPrefixFold(text, prefix string) bool {
	return len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix)
}

// beginsComment reports whether a line begins as a comment does in some other language.
func beginsComment(line string) bool {
	return slices.ContainsFunc([]string{"#", "//", "/*", ";", "--", "–", "—", "%"}, func(mark string) bool {
		return strings.HasPrefix(line, mark) && !strings.HasSuffix(line, ">")
	})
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
