package container

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"readersync/internal/ebook/format"
)

// tailSize is how far from its end a file's closing mark is looked for.
const tailSize = 64 << 10

// checkPlain tells and checks a file that is no archive.
func checkPlain(file *io.SectionReader, head []byte, claim format.Format) (format.Format, error) {
	f := format.Detect(head)
	switch f {
	case "":
		return checkUnknown(head, claim)
	case format.MOBI:
		return checkPalm(file, claim)
	case format.DJVU:
		if len(head) >= 16 && string(head[12:15]) == "DJV" && 12+int64(binary.BigEndian.Uint32(head[8:])) > file.Size() {
			return f, cutShort(f)
		}
	case format.PDF, format.FB2:
		tail, err := io.ReadAll(io.NewSectionReader(file, max(0, file.Size()-tailSize), tailSize))
		switch {
		case err != nil:
			return f, err
		case f == format.PDF && bytes.Contains(tail, []byte("/EBX_HANDLER")):
			return f, protected("Adobe")
		case f == format.PDF && file.Size() > format.HeadSize && bytes.Contains(head, []byte(" 0 obj")) && !bytes.Contains(tail, []byte("%%EOF")),
			f == format.FB2 && !closesFictionBook(tail):
			return f, cutShort(f)
		}
	}
	return f, nil
}

func closesFictionBook(tail []byte) bool {
	text := strings.ToLower(format.ASCII(tail))
	return strings.Contains(text, "</fictionbook") || strings.Contains(text, ":fictionbook>")
}

func checkPalm(file *io.SectionReader, claim format.Format) (format.Format, error) {
	palm, err := format.ReadPalm(file)
	switch {
	case err != nil:
		return format.MOBI, cutShort(format.MOBI)
	case palm.Encrypted:
		return palm.Format, protected("Kindle")
	case palm.Format != "":
		return palm.Format, nil
	case claim == format.AZW3:
		return claim, nil
	}
	return format.MOBI, nil
}

// checkUnknown judges a file whose bytes prove no format. Text and HTML are
// books only when they were said to be: an error page looks just the same.
func checkUnknown(head []byte, claim format.Format) (format.Format, error) {
	page := format.IsWebPage(head)
	switch {
	case len(head) == 0:
		return "", broken("the file is empty")
	case voucher(head) != "":
		return "", protected(voucher(head))
	case isJSON(head):
		return "", broken("the server sent a JSON message instead of the book")
	case claim == format.HTML && format.IsText(head):
		return format.HTML, nil
	case page:
		return "", webPage()
	case claim == format.TXT && format.IsText(head):
		return format.TXT, nil
	case claim != "":
		return "", broken("the file is not the " + upper(claim) + " that it should be, nor any other book")
	case format.IsText(head):
		return "", broken("the server sent a text message instead of the book")
	}
	return "", hopeless("the file is neither a book nor an archive of a known kind", stepReplace)
}

// voucher names the DRM whose licence file this is, or returns "".
func voucher(head []byte) string {
	switch {
	case format.RootElement(head) == "fulfillmenttoken":
		return "an Adobe ACSM voucher"
	case isJSON(head) && bytes.Contains(head, []byte(`"encryption"`)) && bytes.Contains(head, []byte("lcp")):
		return "a Readium LCP licence"
	}
	return ""
}

// isJSON reports whether head is a JSON object or array, or the start of one.
func isJSON(head []byte) bool {
	text := format.ASCII(head)
	if !strings.HasPrefix(text, "{") && !strings.HasPrefix(text, "[") {
		return false
	}
	if len(head) < format.HeadSize {
		return json.Valid([]byte(text))
	}
	return errors.Is(json.NewDecoder(strings.NewReader(text)).Decode(new(json.RawMessage)), io.ErrUnexpectedEOF)
}
