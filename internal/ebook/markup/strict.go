package markup

import (
	"bytes"
	"io"
	"slices"
	"strings"

	"readersync/internal/scan/xmlscan"
)

// IsWellFormed reports whether XML of this size is in UTF-8, and has none of
// the usual faults at which a reader's own strict parser would stop.
func IsWellFormed(xml io.Reader, size int64) bool {
	const byteOrderMark = 3
	r := ReadXML(xml)
	for r.judges = true; r.Next() != nil; {
	}
	lost := size - r.scanner.Offset()
	return !r.mended && (lost == 0 || lost == byteOrderMark)
}

// isStrict judges a piece before it is acted on.
func (r *Reader) isStrict(p *xmlscan.Piece) bool {
	switch {
	case slices.ContainsFunc(p.Raw, func(c byte) bool { return c < ' ' && c != '\t' && c != '\n' && c != '\r' }):
		return false
	case p.Kind == xmlscan.Start:
		quotes := bytes.Count(p.Raw, []byte(`"`)) + bytes.Count(p.Raw, []byte("'"))
		return quotes >= 2*len(p.Attrs) && isEscaped(p.Raw[1:])
	case p.Kind == xmlscan.End:
		return len(r.open) > 0 && r.open[len(r.open)-1].name == p.Name.String()
	case p.Kind == xmlscan.Text:
		return p.CDATA || isEscaped(p.Raw) && (len(r.open) > 0 || IsSpace(p.Text))
	case p.Kind == xmlscan.Comment:
		return !strings.Contains(p.Text, "--")
	}
	return p.From == 0 || !bytes.HasPrefix(p.Raw, []byte("<?xml "))
}

// isEscaped reports whether text has no "<", and no "&" but those of XML's own references.
func isEscaped(text []byte) bool {
	for _, after := range bytes.Split(text, []byte("&"))[1:] {
		name, _, found := bytes.Cut(after, []byte(";"))
		if !found || !bytes.HasPrefix(name, []byte("#")) && !HasWord("amp lt gt quot apos", string(name)) {
			return false
		}
	}
	return bytes.IndexByte(text, '<') < 0
}
