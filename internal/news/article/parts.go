package article

import "slices"

// Parts is an article in plain text.
type Parts struct {
	// Subtitle and the lead picture's caption stand with the headline, above the body.
	Subtitle, LeadCaption string
	// Text is the body, with the captions of the pictures in it. What stands
	// for a picture or a player, an alt text or a link, is only counted.
	Text                 string
	Pictures, Recordings int
}

// PartsOf takes an Article's Body.
func PartsOf(body []*Node) Parts {
	var parts Parts
	for n := range Walk(body) {
		if n.Tag == "img" {
			parts.Pictures++
		} else if isRecording(n) {
			parts.Recordings++
		}
	}
	body = prune(body, isRecording)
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

// leadBlocks counts the blocks that open a body with pictures, up to and with their first caption.
func leadBlocks(body []*Node) int {
	count, captioned := 0, false
	for _, n := range body {
		switch hasCaption := countWords([]*Node{n}) > 0; {
		case !isIllustration(n), captioned && n.Attr("class") != "caption", count == 0 && firstPicture([]*Node{n}) == nil:
			return count
		case hasCaption:
			captioned = true
		}
		count++
	}
	return count
}

// isIllustration reports whether a block has no words but captions.
func isIllustration(n *Node) bool {
	if n.Attr("class") == "figure" || n.Tag == "ul" || n.Tag == "li" {
		return !slices.ContainsFunc(n.Children, func(child *Node) bool { return !isIllustration(child) })
	}
	return n.Attr("class") == "caption" || plainText(n) == ""
}
