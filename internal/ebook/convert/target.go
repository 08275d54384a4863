package convert

import (
	"slices"

	"readersync/internal/ebook/format"
)

// Sources lists the formats that can be converted, those that convert best first.
func Sources() []format.Format {
	return []format.Format{format.EPUB, format.KEPUB, format.FB2, format.CBZ, format.CBR, format.CB7, format.CBT}
}

// Targets lists the formats that a book of this format can become.
func Targets(from format.Format) []format.Format {
	if !slices.Contains(Sources(), from) {
		return nil
	}
	targets := []format.Format{format.EPUB, format.KEPUB, format.AZW3}
	if isComic(from) {
		targets = append(targets, format.CBZ)
	}
	return slices.DeleteFunc(targets, func(f format.Format) bool { return f == from })
}

func isComic(f format.Format) bool {
	return f == format.CBZ || f == format.CBR || f == format.CB7 || f == format.CBT
}

// Target returns the format that a book should become for a reader that opens
// these formats, best first. It is "" if the book stays as it is, or cannot be
// converted. A book that the reader opens stays, unless always is set and the
// reader has a better format; a comic that it opens always stays.
func Target(from format.Format, opens []format.Format, always bool) format.Format {
	switch {
	case slices.Contains(opens, from) && (!always || isComic(from) || from == format.KEPUB):
		return ""
	case isComic(from) && slices.Contains(opens, format.CBZ):
		return format.CBZ
	}
	for _, f := range opens {
		if f == from {
			break
		}
		if slices.Contains(Targets(from), f) {
			return f
		}
	}
	return ""
}

// Convertible lists the formats that a reader does not open but can be given
// converted, those that convert best first.
func Convertible(opens []format.Format) []format.Format {
	return slices.DeleteFunc(Sources(), func(f format.Format) bool { return Target(f, opens, false) == "" })
}

// IsTarget reports whether some book can become this format.
func IsTarget(f format.Format) bool { return slices.Contains(Targets(format.CB7), f) }
