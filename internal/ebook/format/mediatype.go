package format

import "strings"

// FromMediaType returns the format that a media type claims, or "". It is
// packed when the type is an archive's, or a format's with +zip or +rar added.
func FromMediaType(t string) (f Format, packed bool) {
	t, _, _ = strings.Cut(strings.ToLower(t), ";")
	top, subtype, _ := strings.Cut(strings.TrimSpace(t), "/")
	if top != "application" && top != "text" && top != "image" {
		return "", false
	}
	subtype = strings.TrimPrefix(subtype, "x-")
	if f := fromSubtype(subtype); f != "" {
		return f, false
	}
	if isArchive(subtype) {
		return "", true
	}
	// Other types with such a suffix, audiobooks for one, hold no book.
	if plus := strings.LastIndexByte(subtype, '+'); plus >= 0 && isArchive(subtype[plus+1:]) {
		f = fromSubtype(subtype[:plus])
	}
	return f, f != ""
}

func fromSubtype(subtype string) Format {
	switch strings.Replace(subtype, "vnc.", "vnd.", 1) {
	case "epub+zip", "epub-zip", "epub zip":
		return EPUB
	case "kepub+zip", "kobo-epub+zip", "vnd.kobo.kepub+zip":
		return KEPUB
	case "acrobat", "vnd.pdf":
		return PDF
	case "mobipocket-ebook", "mobipocket", "mobipocket-subscription", "vnd.amazon.ebook":
		return MOBI
	case "mobi8-ebook", "vnd.amazon.mobi8-ebook":
		return AZW3
	case "fb2+xml", "fictionbook", "fictionbook+xml":
		return FB2
	case "vnd.comicbook+zip", "vnd.comicbook-zip", "comicbook+zip", "cbz+zip":
		return CBZ
	case "vnd.comicbook-rar", "vnd.comicbook+rar", "comicbook-rar", "comicbook+rar", "cbr+rar":
		return CBR
	case "cb7-compressed", "vnd.comicbook+7z":
		return CB7
	case "vnd.comicbook+tar":
		return CBT
	case "vnd.djvu", "vnd.djv", "vnd.djvu+multipage", "x.djvu":
		return DJVU
	case "plain":
		return TXT
	case "xhtml+xml":
		return HTML
	case "msword", "vnd.ms-word":
		return DOC
	case "vnd.openxmlformats-officedocument.wordprocessingml.document":
		return DOCX
	case "vnd.ms-htmlhelp":
		return CHM
	}
	f, _ := Parse(subtype)
	return f
}

func isArchive(subtype string) bool {
	switch strings.TrimSuffix(subtype, "-compressed") {
	case "zip", "rar", "vnd.rar", "7z", "tar", "gtar", "ustar", "compressed-tar", "tgz", "gzip", "gz", "bzip2", "compressed":
		return true
	}
	return false
}
