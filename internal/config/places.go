package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"readersync/internal/plain"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// parseFolder returns a slash-separated folder inside the library, whose names may hold fields.
func parseFolder(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	text = strings.ReplaceAll(text, `\`, "/")
	if text[0] == '/' || text[0] == '~' || len(text) > 1 && text[1] == ':' {
		return "", errors.New("is outside the library; write a folder inside it, such as Books/Comics")
	}
	var parts []string
	for part := range strings.SplitSeq(text, "/") {
		part = strings.TrimSpace(part)
		part, err := spellFields(part, false)
		if err != nil {
			return "", err
		}
		name := safefile.Name(part)
		switch {
		case part == "", part == ".":
			continue
		case part == "..":
			return "", errors.New("leaves the library; write a folder inside it, such as Books/Comics")
		case part[0] == '.', IsReservedFolder(name, parts == nil):
			return "", errors.New("is a hidden folder or one of the reader's own; choose another, such as Books/Comics")
		}
		parts = append(parts, name)
	}
	folder := strings.Join(parts, "/")
	switch {
	case folder == "":
		return "", errors.New("is the library itself; name a folder inside it, such as Books")
	case len(folder) > 120:
		return "", errors.New("is longer than the limit of 120 bytes; choose a shorter one")
	}
	return folder, nil
}

// IsReservedFolder reports whether books must stay out of a folder of this
// name, at the top of the library or further down.
func IsReservedFolder(name string, atTop bool) bool {
	return isShortAlias(name) || strings.HasSuffix(safefile.Fold(name), ".sdr") || atTop && isSystemFolder(name)
}

// isShortAlias reports whether FAT could take a name for another folder's
// short name, as it takes KOBO~1 for .kobo.
func isShortAlias(name string) bool {
	stem, _, _ := strings.Cut(name, ".")
	bare := strings.TrimRight(stem, "0123456789")
	return len(stem) <= 8 && bare != stem && strings.HasSuffix(bare, "~")
}

func isSystemFolder(name string) bool {
	name = safefile.Fold(name)
	return name == "readersync" || IsAddressList(name) || strings.HasPrefix(name, layout.OPML) || strings.HasPrefix(name, "readersync-status") ||
		slices.Contains([]string{
			"system", "applications", "extensions", "koreader", "mrpackages", "mkk", "libkh", "kmc", "fonts", "voice",
			"system volume information", "$recycle.bin", "lost.dir", "lost+found",
		}, name)
}

// parsePattern checks a file name pattern, and spells its fields in lower case.
func parsePattern(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	if strings.ContainsAny(text, `/\`) {
		return "", errors.New("has a slash, but it names only the file; use folder to say where files go")
	}
	return spellFields(text, true)
}

// spellFields puts a pattern's fields in lower case. A file's name needs one,
// and has no other braces; in a folder's, other braces are plain text.
func spellFields(text string, isFile bool) (string, error) {
	fields := []string{"author", "title", "series", "index", "year", "source", "date"}
	unknown := errors.New("is not a file name pattern; build it from {" + strings.Join(fields, "}, {") + "}")
	parts := strings.Split(text, "{")
	if isFile && (len(parts) == 1 || strings.Contains(parts[0], "}")) {
		return "", unknown
	}
	for i, part := range parts[1:] {
		field, rest, closed := strings.Cut(part, "}")
		field = strings.ToLower(strings.TrimSpace(field))
		known := closed && slices.Contains(fields, field)
		switch meant := plain.Nearest(field, fields); {
		case known && (!isFile || !strings.Contains(rest, "}")):
			parts[i+1] = field + "}" + rest
		case !known && meant != "":
			return "", fmt.Errorf("has an unknown field; did you mean {%s}?", meant)
		case isFile:
			return "", unknown
		}
	}
	return strings.Join(parts, "{"), nil
}
