// Package addresses reads lists of web addresses as text editors, spreadsheets
// and other programs save them.
package addresses

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"strings"
	"unicode"

	"readersync/internal/ebook/format"
	"readersync/internal/limits"
	"readersync/internal/scan/textenc"
)

// Entry is one address of a list.
type Entry struct {
	Line int
	// Address is as typed. It is empty for a line that has words but no address.
	Address string
	Title   string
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
	var text strings.Builder
	if _, err := io.Copy(&text, textenc.NewReader(bytes.NewReader(data), "")); err != nil {
		return "", errors.New("the file's encoding cannot be read; save it again as UTF-8")
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u2028", "\n", "\u2029", "\n", "\x1a", "").Replace(text.String()), nil
}

// Lines yields what a list of one address a line holds, without comments and blank lines.
func Lines(text string) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			line, comment := cutComment(line)
			if line == "" {
				continue
			}
			found := inLine(line)
			if len(found) == 0 && !yield(Entry{Line: number}) {
				return
			}
			for _, address := range found {
				if !yield(Entry{Line: number, Address: address, Title: comment}) {
					return
				}
			}
		}
	}
}

// padding is what editors and spreadsheets put round a line or a cell.
const padding = " \t\n\"'“”„‘’«»<>,;|"

// cutComment takes "#" for a comment only at the start or after a space: elsewhere it is a part of the address.
func cutComment(line string) (rest, comment string) {
	line = strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r), r == 0:
			return -1
		case unicode.IsSpace(r) && r != '\t':
			return ' '
		}
		return r
	}, line)
	line = strings.TrimLeft(line, padding)
	for i := range len(line) {
		if line[i] == '#' && (i == 0 || strings.IndexByte(" \t\"", line[i-1]) >= 0) {
			line, comment = line[:i], strings.Trim(line[i:], padding+"#")
			break
		}
	}
	return strings.Trim(line, padding), comment
}

// inLine finds the addresses among a line's titles, bullets and cells.
func inLine(line string) (found []string) {
	// A browser shows a file's name with its spaces.
	if scheme := strings.Index(line, "://"); scheme > 0 && schemeStart(line[:scheme]) == 0 &&
		strings.Count(line, "://") == 1 && !strings.ContainsAny(line, "\t\"") && format.FromName(line) != "" {
		return []string{line}
	}
	words := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" \t\"“”<>", r) })
	for _, word := range words {
		if scheme := strings.Index(word, "://"); scheme >= 0 {
			found = append(found, withoutPunctuation(word, schemeStart(word[:scheme])))
		}
	}
	if found == nil && len(words) == 1 && beginsWithHost(words[0]) {
		return words
	}
	return found
}

// schemeStart finds the scheme that ends a text. That of feed:https: is both words.
func schemeStart(text string) int {
	start := len(strings.TrimRightFunc(text, func(r rune) bool { return r < unicode.MaxASCII && unicode.IsLetter(r) }))
	if strings.EqualFold(text[:start], "feed:") {
		return 0
	}
	return start
}

// withoutPunctuation cuts an address from its word, and from a bracket that it did not open.
func withoutPunctuation(word string, start int) string {
	address := strings.TrimRight(word[start:], padding)
	if strings.HasSuffix(word[:start], "(") {
		return strings.TrimSuffix(strings.TrimSuffix(address, "."), ")")
	}
	return address
}

// beginsWithHost tells "example.org/feed" and "nas:8080" from a heading such as "Books:" or "etc.".
func beginsWithHost(word string) bool {
	authority, path, _ := strings.Cut(word, "/")
	host, port, hasPort := strings.Cut(authority[strings.LastIndexByte(authority, '@')+1:], ":")
	switch {
	case hasPort && port == "":
		return path != "" && strings.HasPrefix(strings.ToLower(host), "http") // A lost slash, which is to be reported.
	case hasPort:
		return strings.Trim(port, "0123456789") == "" && strings.ContainsFunc(host, func(r rune) bool { return r == '.' || unicode.IsLetter(r) })
	}
	return strings.EqualFold(host, "localhost") || strings.Contains(strings.Trim(host, "."), ".") && !strings.HasSuffix(host, ".") && !strings.Contains(host, `\`)
}
