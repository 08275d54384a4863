// Package addresses reads lists of web addresses as text editors, spreadsheets,
// browsers and reading apps save them.
package addresses

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"readersync/internal/limits"
	"readersync/internal/scan/textenc"
)

// Entry is one address of a list.
type Entry struct {
	Line int
	// Address is as typed. It is empty for a line that has words but no address.
	Address string
	Title   string
	// Text is the whole of a line in a list, without its comment.
	Text string
	// Attributes are readersync's, where the list has their like.
	Attributes map[string]string
}

// Form is what a file says of its addresses.
type Form int

// The forms.
const (
	Unsorted Form = iota // They may lead to anything.
	Catalogs
	Feeds
	Markup // It is OPML, or was meant to be, and has not been read.
)

// Note is about something that a file has and the list does not.
type Note struct {
	Line int // 0 if it is about no one line.
	Text string
}

// List is what a file holds.
type List struct {
	Form    Form
	Entries []Entry
	Notes   []Note
}

var errNoList = errors.New("this is not an OPML file, and holds no list of addresses; export the list again as OPML or CSV, or write one address a line")

// Read tells a file's form by its content: one address a line, a table, a
// shortcut of Windows or macOS, or a settings file of KOReader.
func Read(data []byte) (List, error) {
	if bytes.HasPrefix(data, []byte(binaryPlist)) {
		return shortcut(addressInBinaryPlist(data))
	}
	text, err := Text(data)
	if err != nil {
		return List{}, err
	}
	start := strings.ToLower(strings.Join(strings.Fields(text[:min(len(text), 4096)]), ""))
	begins := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(start, prefix) })
	}
	// A table comes first, as its cells may quote anything.
	if list, isTable := Table(text); isTable && !begins("<") {
		return list, nil
	}
	switch {
	case begins("<") && strings.Contains(start, "<plist"):
		return shortcut(addressInPlist(text))
	case begins(`{url="`, `{"url"="`):
		return shortcut(addressInTextPlist(text))
	case begins("<") && !begins("<http"), IsOPML(text), IsRTF(data) && !strings.Contains(text, "."):
		return List{Form: Markup}, nil
	case strings.Contains(start, "[internetshortcut]"):
		return shortcut(addressInShortcut(text))
	case isLua(text):
		return fromKOReader(text)
	case begins("{", "[{", "%pdf"), strings.ContainsAny(start, "\x01\x02\x03\x04\x05\x06"):
		return List{}, errNoList
	}
	entries := slices.Collect(Lines(text))
	if !slices.ContainsFunc(entries, func(e Entry) bool { return e.Address != "" }) {
		return List{}, errNoList
	}
	return List{Entries: entries}, nil
}

// IsOPML reports whether a line of the text begins with one of OPML's tags.
func IsOPML(text string) bool {
	for line := range strings.Lines(text) {
		line = strings.ToLower(strings.TrimSpace(line))
		if strings.HasPrefix(line, "<outline") || strings.HasPrefix(line, "<opml") || strings.HasPrefix(line, "<?xml") && strings.Contains(line, "<opml") {
			return true
		}
	}
	return false
}

// Text decodes a file, plain or RTF, into UTF-8 whose lines end in "\n".
func Text(data []byte) (string, error) {
	switch head := bytes.TrimLeft(data, " \t\r\n\ufeff"); {
	case len(data) > limits.List:
		return "", errors.New("the file is larger than " + limits.Text(limits.List) + "; leave some addresses out")
	case IsRTF(data):
		return plainFromRTF(head), nil
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return "", errors.New("the file is a ZIP archive, or a word processor's or a spreadsheet's own; unpack it, or save it again as plain text or CSV")
	}
	// PowerShell's >> appends UTF-16 to a file of any encoding.
	if beginsNarrow(data) && bytes.IndexByte(data, 0) >= 0 {
		data = bytes.ReplaceAll(data, []byte{0}, nil)
	}
	var text strings.Builder
	if _, err := io.Copy(&text, textenc.NewReader(bytes.NewReader(data), "")); err != nil {
		return "", errors.New("the file's encoding cannot be read; save it again as UTF-8")
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u2028", "\n", "\u2029", "\n", "\x1a", "").Replace(text.String()), nil
}

// beginsNarrow reports whether a file begins in an encoding that has a byte for a letter, and not in UTF-16 or UTF-32.
func beginsNarrow(data []byte) bool {
	return len(data) >= 4 && data[0] < 0xfe && bytes.IndexByte(data[:4], 0) < 0
}
