package opds

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"readersync/internal/plain"
)

func trimPath(path string) string {
	return strings.TrimFunc(path, func(r rune) bool { return r == '/' || unicode.IsSpace(r) })
}

// squeeze drops case and spacing.
func squeeze(title string) string {
	return strings.Join(strings.Fields(strings.ToLower(strings.ToUpper(title))), "")
}

// cutTitle returns what is left of path if it begins with the title.
func cutTitle(path, title string) (rest string, ok bool) {
	title = trimPath(title)
	end := 0
	for range strings.Count(title, "/") + 1 {
		if end > len(path) {
			return "", false
		}
		segment, _, _ := strings.Cut(path[end:], "/")
		end += len(segment) + 1
	}
	return trimPath(path[end-1:]), title != "" && squeeze(path[:end-1]) == squeeze(title)
}

// cutNearTitle lets "Tags" stand for "By Tags", and "To read" for "To read (12)".
// It also goes through the initials by which servers divide a long list.
func cutNearTitle(path, title string) (rest string, ok bool) {
	if rest, ok := cutTitle(path, bareTitle(title)); ok {
		return rest, true
	}
	return path, utf8.RuneCountInString(title) == 1 && strings.HasPrefix(squeeze(path), squeeze(title))
}

func bareTitle(title string) string {
	if open := strings.LastIndex(title, " ("); open > 0 && strings.HasSuffix(title, ")") {
		title = title[:open]
	}
	return strings.TrimPrefix(title, "By ")
}

// choices words the titles that a user can choose from.
type choices struct {
	shown []string
	more  int
}

func (c *choices) add(title string) {
	const most = 40
	switch title = `"` + plain.Shorten(title, 80) + `"`; {
	case title == `""`, slices.Contains(c.shown, title):
	case len(c.shown) == most:
		c.more++
	default:
		c.shown = append(c.shown, title)
	}
}

func (c choices) String() string {
	list := strings.Join(c.shown, ", ")
	if c.more > 0 {
		list += fmt.Sprintf(" and %d more, which readersync browse lists", c.more)
	}
	return list
}
