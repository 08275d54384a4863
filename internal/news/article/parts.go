package article

// Parts is an article in plain text.
type Parts struct {
	// Subtitle and the lead picture's caption stand with the headline, above the body.
	Subtitle, LeadCaption string
	// Text is the body, with the captions of the pictures in it.
	Text     string
	Pictures int
}

// PartsOf takes an Article's Body.
func PartsOf(body []*Node) Parts {
	var parts Parts
	for n := range Walk(body) {
		if n.Tag == "img" {
			parts.Pictures++
		}
	}
	if len(body) > 1 && body[0].Attr("class") == "subtitle" {
		parts.Subtitle, body = PlainText(body[:1]), body[1:]
	}
	// A comic's caption is all the text that it has.
	if lead := leadBlocks(body); lead > 0 && countWords(body[lead:]) > 0 {
		parts.LeadCaption, body = PlainText(body[:lead]), body[lead:]
	}
	parts.Text = PlainText(body)
	return parts
}

// leadBlocks counts the blocks of the picture and the caption that open a body.
func leadBlocks(body []*Node) int {
	isPictureAlone := func(n *Node) bool { return n.Tag == "p" && plainText(n) == "" }
	count := 0
	switch {
	case len(body) > 0 && body[0].Attr("class") == "figure":
		for _, n := range body[0].Children {
			if n.IsBlock() && n.Attr("class") != "caption" && !isPictureAlone(n) {
				return 0 // a quotation or a table
			}
		}
		count = 1
	case len(body) > 0 && isPictureAlone(body[0]):
		for count = 1; count < len(body) && body[count].Attr("class") == "caption"; {
			count++
		}
	}
	return count
}
