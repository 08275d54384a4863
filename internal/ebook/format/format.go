// Package format names the kinds of book file, and tells them from a media
// type, a file name or their bytes.
package format

import "strings"

// Format is a kind of book file, by the name that `formats` uses for it.
type Format string

// The formats that some reader opens.
const (
	EPUB  Format = "epub"
	KEPUB Format = "kepub"
	PDF   Format = "pdf"
	MOBI  Format = "mobi"
	AZW3  Format = "azw3"
	FB2   Format = "fb2"
	CBZ   Format = "cbz"
	CBR   Format = "cbr"
	CB7   Format = "cb7"
	CBT   Format = "cbt"
	DJVU  Format = "djvu"
	TXT   Format = "txt"
	RTF   Format = "rtf"
	HTML  Format = "html"
	DOC   Format = "doc"
	DOCX  Format = "docx"
	CHM   Format = "chm"
)

// All lists every format, those that read best on a small screen first.
func All() []Format {
	return []Format{EPUB, KEPUB, AZW3, MOBI, FB2, PDF, CBZ, CBR, CB7, CBT, DJVU, DOCX, DOC, RTF, CHM, HTML, TXT}
}

// Parse reads a format's name or extension, in any letter case.
func Parse(name string) (Format, bool) {
	f := Format(strings.TrimPrefix(strings.ToLower(strings.TrimSpace(name)), "."))
	switch f {
	case EPUB, KEPUB, PDF, MOBI, AZW3, FB2, CBZ, CBR, CB7, CBT, DJVU, TXT, RTF, HTML, DOC, DOCX, CHM:
		return f, true
	case "epub2", "epub3":
		return EPUB, true
	case "kepub.epub":
		return KEPUB, true
	case "azw", "prc":
		return MOBI, true
	case "kf8":
		return AZW3, true
	case "djv":
		return DJVU, true
	case "htm", "xhtml":
		return HTML, true
	}
	return "", false
}

// Ext returns the extension that readers expect, with its dot.
func (f Format) Ext() string {
	if f == KEPUB {
		return ".kepub.epub"
	}
	return "." + string(f)
}

// FromName returns the format that a file name's extension claims, or "".
func FromName(fileName string) Format {
	name := strings.ToLower(fileName)
	if strings.HasSuffix(name, KEPUB.Ext()) {
		return KEPUB
	}
	dot := strings.LastIndexByte(name, '.')
	if dot < 0 {
		return ""
	}
	f, _ := Parse(name[dot:])
	return f
}

// IsPicture reports whether a file name's extension is a picture's.
func IsPicture(fileName string) bool {
	return hasExtension(fileName, ".jpg", ".jpeg", ".jpe", ".png", ".gif", ".webp", ".bmp", ".tif", ".tiff", ".avif", ".jxl", ".jp2")
}

func hasExtension(name string, extensions ...string) bool {
	for _, ext := range extensions {
		if len(name) >= len(ext) && strings.EqualFold(name[len(name)-len(ext):], ext) {
			return true
		}
	}
	return false
}
