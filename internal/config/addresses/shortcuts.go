package addresses

import (
	"errors"
	"html"
	"strings"
	"unicode/utf16"
)

func shortcut(address string) (List, error) {
	if address = strings.TrimSpace(address); address == "" {
		return List{}, errors.New("this shortcut holds no address; drag the page's address from the browser again")
	}
	return List{Entries: []Entry{{Line: 1, Address: address}}}, nil
}

// addressInShortcut reads a .url file, whose other sections have addresses too.
func addressInShortcut(text string) string {
	section := ""
	for line := range strings.Lines(text) {
		key, value, _ := strings.Cut(line, "=")
		switch key = strings.ToLower(strings.TrimSpace(key)); {
		case strings.HasPrefix(key, "["):
			section = key
		case section == "[internetshortcut]" && key == "url":
			return value
		}
	}
	return ""
}

// addressInPlist reads a .webloc file in XML.
func addressInPlist(text string) string {
	_, text, _ = strings.Cut(text, "<key>URL</key>")
	_, text, _ = strings.Cut(text, "<string>")
	if text, _, closed := strings.Cut(text, "</string>"); closed {
		return html.UnescapeString(text)
	}
	return ""
}

// addressInTextPlist reads a .webloc file in the old form, { URL = "..."; }.
func addressInTextPlist(text string) string {
	_, text, _ = strings.Cut(text, "=")
	_, text, _ = strings.Cut(text, `"`)
	address, _, _ := strings.Cut(text, `"`)
	return address
}

const binaryPlist = "bplist00"

// plist is a binary property list: objects, a table of their offsets, and a
// trailer of 32 bytes. Reading past its end gives zeros.
type plist struct {
	data                       []byte
	offsetSize, refSize, table uint64
}

// addressInBinaryPlist reads a .webloc file whose top object is a dictionary with the key URL.
func addressInBinaryPlist(data []byte) string {
	const trailerSize, dictionary = 32, 0xd
	p := plist{data: data}
	trailer := uint64(max(len(data)-trailerSize, 0))
	p.offsetSize, p.refSize, p.table = p.number(trailer+6, 1), p.number(trailer+7, 1), p.number(trailer+24, 8)
	kind, count, at := p.object(p.number(trailer+16, 8))
	for i := uint64(0); kind == dictionary && i < min(count, 64); i++ {
		if p.text(p.number(at+i*p.refSize, p.refSize)) == "URL" {
			return p.text(p.number(at+(count+i)*p.refSize, p.refSize))
		}
	}
	return ""
}

func (p plist) bytes(at, size uint64) []byte {
	if length := uint64(len(p.data)); at > length || size > length-at {
		return nil
	}
	return p.data[at : at+size]
}

func (p plist) number(at, size uint64) (n uint64) {
	for _, b := range p.bytes(at, size) {
		n = n<<8 | uint64(b)
	}
	return n
}

// object returns an object's kind, its length, and where its content begins.
func (p plist) object(ref uint64) (kind, count, at uint64) {
	const longCount = 0xf // The count follows, as a number of 2^n bytes.
	at = p.number(p.table+ref*p.offsetSize, p.offsetSize)
	marker := p.number(at, 1)
	if count, at = marker&0xf, at+1; count == longCount {
		size := uint64(1) << (p.number(at, 1) & 0xf)
		count, at = p.number(at+1, size), at+1+size
	}
	return marker >> 4, count, at
}

func (p plist) text(ref uint64) string {
	const ascii, wide = 0x5, 0x6
	switch kind, count, at := p.object(ref); kind {
	case ascii:
		return string(p.bytes(at, count))
	case wide:
		var units []uint16
		for rest := p.bytes(at, 2*count); len(rest) > 0; rest = rest[2:] {
			units = append(units, uint16(rest[0])<<8|uint16(rest[1]))
		}
		return string(utf16.Decode(units))
	}
	return ""
}
