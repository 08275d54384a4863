package xmlscan

// Piece is a token as it stands in the input, for a caller that has its own
// rules of nesting or writes the document out again. Its Kind is 0 for a
// declaration or a processing instruction, and its names have no Space.
type Piece struct {
	Token
	Empty bool // a Start that closes itself
	CDATA bool // a Text from such a section
	// Raw is good until the next call.
	Raw []byte
}

// NextPiece reads the next piece into p, or returns io.EOF. Starts and Ends
// need not balance, and the content of a comment or a CDATA section that has no end is
// read as markup. A tag past MaxElement is ErrTooLarge. Do not mix its calls with those of Next.
func (s *Scanner) NextPiece(p *Piece) (err error) {
	for s.skipUnclosed() {
	}
	continued := s.section == inCDATA
	if p.Raw, err = s.lexOne(&p.Token); err != nil {
		return err
	}
	if p.Kind == Text && len(p.Raw) > MaxElement/2 { // Only a tag that was given up comes in so long a piece.
		return ErrTooLarge
	}
	p.Empty = p.Kind == Start && s.isEmpty
	p.CDATA = p.Kind == Text && (continued || len(p.Raw) > 2 && string(p.Raw[:3]) == "<![")
	if p.Kind == Text || p.Kind == Comment {
		p.Text = string(s.text)
	}
	return nil
}

// IsVoid reports whether an HTML element has no content.
func IsVoid(local string) bool { return isVoid(local) }
