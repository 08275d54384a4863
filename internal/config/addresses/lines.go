package addresses

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"

	"readersync/internal/ebook/format"
)

// padding is what editors and spreadsheets put round a line or a cell.
const padding = " \t\n\"'`“”„‘’«»<>,;|"

// Line writes an address, and its title as a comment, so that Lines reads them back.
func Line(address, title string) string {
	// As it stands, such a last character would be taken for a spreadsheet's.
	if last := len(address) - 1; strings.IndexByte(padding, address[last]) >= 0 {
		address = fmt.Sprintf("%s%%%02X", address[:last], address[last])
	}
	if strings.ContainsAny(address, ",;") {
		address = `"` + address + `"`
	}
	if title == "" {
		return address + "\n"
	}
	return address + "  # " + title + "\n"
}

// Lines yields what a list of one address a line holds, without comments and blank lines.
func Lines(text string) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		number, separator := 0, noteSeparator(text)
		for line := range strings.Lines(text) {
			number++
			if before, note, found := cutNote(line, separator); found {
				line = before + "\t" + note
			}
			line, comment := cutComment(line)
			if isDecoration(line) {
				continue
			}
			found := inLine(line)
			if len(found) == 0 || isOtherLanguagesComment(line) {
				found = []string{""}
			}
			for _, address := range found {
				if !yield(Entry{Line: number, Address: address, Title: comment, Text: line}) {
					return
				}
			}
		}
	}
}

// HasAddress reports whether a line of text holds a web address.
func HasAddress(line string) bool { return len(inLine(strings.Trim(line, padding))) > 0 }

// isOtherLanguagesComment takes a line without its padding, so that "<!--" has lost its bracket.
func isOtherLanguagesComment(line string) bool {
	return slices.ContainsFunc([]string{"//", "/*", "--", "!", "＃"}, func(mark string) bool { return strings.HasPrefix(line, mark) })
}

// isDecoration reports whether a line is empty, a rule, a code fence or a column's heading.
func isDecoration(line string) bool {
	return !strings.ContainsFunc(line, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }) ||
		slices.Contains([]string{"url", "urls", "address", "link", "sep=", "text", "txt", "csv"}, strings.ToLower(line))
}

// noteSeparator finds the sign with which a spreadsheet has put a column of notes
// after the addresses, or "". An address may hold that sign too, but not every one before words.
func noteSeparator(text string) string {
	for _, separator := range []string{",", ";"} {
		notes, others := 0, 0
		for line := range strings.Lines(text) {
			if line = strings.TrimSpace(line); !strings.Contains(line, "://") || strings.HasPrefix(strings.TrimLeft(line, padding), "#") {
				continue
			}
			line, _, _ = strings.Cut(line, " #")
			switch _, note, found := cutNote(strings.TrimSpace(line), separator); {
			case found && (strings.Trim(note, separator) == "" || strings.ContainsAny(note, ` "`)):
				notes += 2 // No address ends so.
			case found && !strings.ContainsAny(note, "/?&=%."):
				notes++
			case !strings.Contains(line, `"`):
				others++
			}
		}
		if notes >= 2 && others == 0 {
			return separator
		}
	}
	return ""
}

// cutNote cuts a line at a separator that ends its address. One in quotation marks has its own end.
func cutNote(line, separator string) (before, note string, found bool) {
	start := strings.Index(line, "://")
	if separator == "" || start < 0 || strings.HasSuffix(line[:schemeStart(line[:start])], `"`) {
		return line, "", false
	}
	end := start + strings.IndexAny(line[start:]+" ", separator+" \t\"")
	note, found = strings.CutPrefix(line[end:], separator)
	return line[:end], note, found
}

// cutComment takes "#" for a comment only at the start of a word or a cell: elsewhere it is a part of the address.
func cutComment(line string) (rest, comment string) {
	line = strings.TrimLeft(withoutInvisible(line), padding)
	for i := range len(line) {
		if line[i] == '#' && (i == 0 || strings.IndexByte(" \t\",;", line[i-1]) >= 0) {
			line, comment = line[:i], strings.Trim(line[i:], padding+"#")
			break
		}
	}
	return strings.Trim(line, padding), comment
}

// withoutInvisible drops the marks that come along with pasted text, and makes each odd space a plain one.
func withoutInvisible(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r), r == 0:
			return -1
		case unicode.IsSpace(r) && r != '\t':
			return ' '
		}
		return r
	}, text)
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
			found = append(found, splitCells(withoutPunctuation(word, schemeStart(word[:scheme])), line)...)
		}
	}
	if found != nil {
		return found
	}
	for _, word := range words {
		// Among other words, a host alone may be a file's name or an abbreviation.
		word = strings.Trim(word, padding)
		if beginsWithHost(word) && (len(words) == 1 || strings.HasPrefix(word, "www.") || strings.Contains(word, "/") && strings.ContainsFunc(word, unicode.IsLetter)) {
			found = append(found, word)
		}
	}
	return found
}

// splitCells parts the addresses of a spreadsheet's row. In quotation marks, or in a query, a second one belongs to the first.
func splitCells(word, line string) (cells []string) {
	for !strings.Contains(line, `"`) {
		next := strings.Index(strings.ReplaceAll(word, ";", ","), ",http")
		if next < 0 || strings.Contains(word[:next], "?") || !strings.Contains(word[next:], "://") {
			break
		}
		cells, word = append(cells, word[:next]), word[next+1:]
	}
	return append(cells, word)
}

// schemeStart finds the scheme that ends a text. That of feed:https: is both words.
func schemeStart(text string) int {
	start := len(strings.TrimRightFunc(text, func(r rune) bool { return r < unicode.MaxASCII && unicode.IsLetter(r) }))
	if strings.EqualFold(text[:start], "feed:") {
		return 0
	}
	return start
}

// withoutPunctuation cuts an address from its word, and from a bracket or an emphasis that began before it.
func withoutPunctuation(word string, start int) string {
	address := strings.TrimRight(word[start:], padding)
	if strings.HasSuffix(word[:start], "(") {
		return strings.TrimSuffix(strings.TrimSuffix(address, "."), ")")
	}
	if strings.HasSuffix(word[:start], "*") {
		return strings.TrimRight(address, "*")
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
