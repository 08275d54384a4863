package textenc

import (
	"bytes"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// wideEncoding tells UTF-16 and UTF-32 by their mark, or by where the zero
// bytes of their markup fall. Their labels are no use: they outlive conversion.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [4]int
	groups := min(len(head), 256) / 4
	for i, c := range head[:groups*4] {
		if c == 0 {
			zeros[i%4]++
		}
	}
	mostly := func(i int) bool { return zeros[i]*3 > groups }
	marked := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case marked("\xff\xfe\x00\x00"), !mostly(0) && mostly(2) && mostly(3):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case marked("\x00\x00\xfe\xff"), mostly(0) && mostly(1) && !mostly(3):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case marked("\xff\xfe"), !mostly(0) && mostly(1) && mostly(3):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case marked("\xfe\xff"), mostly(0) && !mostly(1) && mostly(2):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// labelledEncodings lists the legacy encodings that the header and the
// document claim, the more credible first.
func labelledEncodings(head []byte, contentType string) []encoding.Encoding {
	header := legacyEncoding(parameter(strings.ToLower(contentType), "charset"))
	own := legacyEncoding(declaredLabel(strings.ToLower(string(head))))
	switch {
	case header == nil && own == nil:
		return nil
	case header == nil:
		return []encoding.Encoding{own}
	case own == nil:
		return []encoding.Encoding{header}
	case header == charmap.Windows1252: // Servers send Latin-1 when they were told nothing.
		return []encoding.Encoding{own, header}
	}
	return []encoding.Encoding{header, own}
}

func declaredLabel(head string) string {
	for _, place := range [...]struct{ tag, name string }{{"<?xml", "encoding"}, {"<meta", "charset"}} {
		for _, rest := range strings.Split(head, place.tag)[1:] {
			tag, _, _ := strings.Cut(rest, ">")
			if label := parameter(tag, place.name); label != "" {
				return label
			}
		}
	}
	return ""
}

// parameter finds name=value in text, with any quotes or none.
func parameter(text, name string) string {
	_, rest, _ := strings.Cut(text, name)
	rest, ok := strings.CutPrefix(strings.TrimSpace(rest), "=")
	if !ok {
		return ""
	}
	outsideLabel := func(c rune) bool {
		return !strings.ContainsRune("abcdefghijklmnopqrstuvwxyz0123456789-_", c)
	}
	for label := range strings.FieldsFuncSeq(rest, outsideLabel) {
		return label
	}
	return ""
}

// legacyEncoding returns nil for Unicode's encodings and for unknown labels.
func legacyEncoding(label string) encoding.Encoding {
	switch label {
	case "":
		return nil
	case "ibm437", "cp437":
		return charmap.CodePage437
	case "ibm850", "cp850":
		return charmap.CodePage850
	case "ibm852", "cp852":
		return charmap.CodePage852
	case "macroman", "mac-roman", "mac_roman":
		return charmap.Macintosh
	case "maccyrillic":
		return charmap.MacintoshCyrillic
	case "cp932":
		label = "shift_jis"
	case "cp936", "gb-18030":
		label = "gb18030"
	case "cp949":
		label = "euc-kr"
	case "cp950":
		label = "big5"
	}
	e, err := htmlindex.Get(strings.Replace(label, "win-", "windows-", 1))
	if err != nil || e == encoding.Replacement {
		return nil
	}
	if name, _ := htmlindex.Name(e); strings.HasPrefix(name, "utf-") {
		return nil
	}
	return e
}
