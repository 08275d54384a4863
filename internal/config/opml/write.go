package opml

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Bytes writes a document from Edit as valid OPML 2.0 in UTF-8. Whatever was
// well-formed and is unchanged keeps its own spelling and layout.
func (d *Document) Bytes() []byte {
	d.tidy()
	var out strings.Builder
	out.WriteString(`<?xml version="1.0" encoding="UTF-8"?>` + d.newline)
	nodes := d.top.children
	for nodes[0].isBlank() {
		nodes = nodes[1:]
	}
	for _, node := range nodes {
		node.write(&out)
	}
	if !strings.HasSuffix(out.String(), "\n") {
		out.WriteString(d.newline)
	}
	return []byte(out.String())
}

func (n *Node) write(out *strings.Builder) {
	switch n.kind {
	case textNode:
		if n.isBlank() || spells(n.raw, n.text) && !strings.Contains(n.raw, "]") || isCDATA(n.raw) {
			out.WriteString(n.raw)
		} else {
			out.WriteString(strings.NewReplacer("&#10;", "\n", "&#9;", "\t").Replace(escape(n.text)))
		}
	case commentNode:
		text := legal(n.raw)
		for strings.Contains(text, "--") {
			text = strings.ReplaceAll(text, "--", "- -")
		}
		if strings.HasSuffix(text, "-") {
			text += " "
		}
		out.WriteString("<!--" + text + "-->")
	case instructionNode:
		out.WriteString(legal(n.raw))
	case elementNode:
		n.writeElement(out)
	}
}

func (n *Node) writeElement(out *strings.Builder) {
	typed, closing, _ := typedAttributes(n.raw)
	out.WriteString("<" + n.name.String())
	for _, attr := range n.attrs {
		space, assigned := " ", `="`+escape(attr.Value)+`"`
		if old, ok := typed[strings.ToLower(attr.Name.Local)]; ok {
			if space = old.space; spells(old.value, attr.Value) && !strings.ContainsAny(old.value, "\t\r\n") {
				assigned = old.assigned
			}
		}
		out.WriteString(space + attr.Name.String() + assigned)
	}
	out.WriteString(closing)
	if len(n.children) == 0 && (n.raw == "" || n.selfClosed() || n.role == defaultsRole) {
		out.WriteString("/>")
		return
	}
	out.WriteString(">")
	for _, child := range n.children {
		child.write(out)
	}
	out.WriteString("</" + n.name.String() + ">")
}

// typedAttribute is an attribute's layout: the space before its name, and all after it.
type typedAttribute struct{ space, assigned, value string }

// typedAttributes cuts up a start tag for as far as it is well-formed. It gives
// the attributes by their local names in lower case, and the space before the end.
func typedAttributes(tag string) (attributes map[string]typedAttribute, closing string, wellFormed bool) {
	attributes = map[string]typedAttribute{}
	for rest := tag[max(strings.IndexAny(tag, blank), 0):]; ; {
		word := strings.TrimLeft(rest, blank)
		space := rest[:len(rest)-len(word)]
		if word == ">" || word == "/>" {
			return attributes, space, true
		}
		name, value, _ := strings.Cut(word, "=")
		name, value = strings.TrimRight(name, blank), strings.TrimLeft(value, blank)
		if space == "" || value == "" || value[0] != '"' && value[0] != '\'' {
			return attributes, "", false
		}
		inner, after, closed := strings.Cut(value[1:], value[:1])
		if !closed {
			return attributes, "", false
		}
		local := strings.ToLower(name[strings.IndexByte(name, ':')+1:])
		attributes[local] = typedAttribute{space: space, assigned: word[len(name) : len(word)-len(after)], value: inner}
		rest = after
	}
}

// spells reports whether raw is well-formed XML text that stands for value.
func spells(raw, value string) bool {
	if strings.Contains(raw, "<") || legal(raw) != raw {
		return false
	}
	raw, value = strings.ReplaceAll(raw, "\r\n", "\n"), strings.ReplaceAll(value, "\r\n", "\n")
	for {
		before, after, found := strings.Cut(raw, "&")
		if !found {
			return raw == value
		}
		name, rest, closed := strings.Cut(after, ";")
		r := reference(name)
		if value, found = strings.CutPrefix(value, before+string(r)); !found || !closed || !isLegal(r) {
			return false
		}
		raw = rest
	}
}

// reference returns the character that XML's own &name; stands for, or 0.
func reference(name string) rune {
	if i := slices.Index([]string{"amp", "lt", "gt", "quot", "apos"}, name); i >= 0 {
		return rune(`&<>"'`[i])
	}
	digits, numeric := strings.CutPrefix(name, "#")
	base := 10
	if strings.HasPrefix(digits, "x") {
		digits, base = digits[1:], 16
	}
	code, err := strconv.ParseUint(digits, base, 21)
	if !numeric || err != nil {
		return 0
	}
	return rune(code)
}

func isCDATA(raw string) bool {
	return strings.HasPrefix(raw, "<![CDATA[") && strings.Index(raw, "]]>") == len(raw)-3 && legal(raw) == raw
}

// isInstruction reports whether tag is a processing instruction other than the declaration.
func isInstruction(tag string) bool {
	inner, opened := strings.CutPrefix(tag, "<?")
	inner, closed := strings.CutSuffix(inner, "?>")
	target, _, _ := strings.Cut(inner, " ")
	return opened && closed && isLocalName(target) && !strings.EqualFold(target, "xml")
}

func isLegal(r rune) bool {
	return (r >= ' ' || r == '\t' || r == '\n' || r == '\r') && r != '\ufffe' && r != '\uffff' && utf8.ValidRune(r)
}

// CanHold reports whether XML can hold a text as it is.
func CanHold(text string) bool { return legal(text) == text }

func legal(text string) string {
	return strings.Map(func(r rune) rune {
		if !isLegal(r) {
			return -1
		}
		return r
	}, text)
}

func escape(text string) string {
	var out strings.Builder
	var previous rune
	for _, r := range legal(text) {
		if previous == '=' && (r == '“' || r == '”') {
			// As it stands, this reads as an attribute that was typed in a word processor.
			out.WriteString("&#" + strconv.Itoa(int(r)) + ";")
		} else if i := strings.IndexRune("&<>\"\t\n\r", r); i >= 0 {
			out.WriteString([]string{"&amp;", "&lt;", "&gt;", "&quot;", "&#9;", "&#10;", "&#13;"}[i])
		} else {
			out.WriteRune(r)
		}
		previous = r
	}
	return out.String()
}
