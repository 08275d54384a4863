package article

import (
	"slices"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/likeness"
	"readersync/internal/scan/textenc"
)

// shows reports whether a visitor would see this text anywhere on the page.
func (p *fetched) shows(text likeness.Text) bool {
	return text.Len() >= 4 && text.QuotedIn(likeness.Read(strings.Join(p.visibleLines(), " "))) >= 0.7
}

// textAfter returns, in lower case, the few words that follow a text on the page.
func (p *fetched) textAfter(text string) string {
	const words = 40
	known, lines := likeness.Read(text), p.visibleLines()
	for i, line := range slices.Backward(lines) {
		if own := likeness.Read(line); own.Len() >= 4 && own.QuotedIn(known) >= 0.5 {
			after := strings.SplitN(strings.Join(lines[i+1:min(len(lines), i+words)], " "), " ", words+1)
			return strings.ToLower(strings.Join(after[:min(len(after), words)], " "))
		}
	}
	return ""
}

// isPreview reports whether a short text ends at a paywall.
func (p *fetched) isPreview() bool {
	if p.words == 0 || p.words >= brokenOffWords {
		return false
	}
	end := strings.ToLower(plainText(closingBlocks(p.body)...))
	return countPhrases(p.textAfter(plainText(p.body...)), gatePhrases, "") > 0 || countPhrases(end, gatePhrases, "") > 0 && countPhrases(end, loginPhrases, "") >= 3
}

// visibleLines returns the first texts of the whole page, whatever was taken from it.
func (p *fetched) visibleLines() (lines []string) {
	const enough = 32 << 10
	source, err := p.source.Open()
	if err != nil {
		return nil
	}
	defer source.Close()
	tokens := html.NewTokenizer(textenc.NewReader(source, p.contentType))
	for size, hidden := 0, false; size < enough; {
		switch kind := tokens.Next(); kind {
		case html.ErrorToken:
			return lines
		case html.TextToken:
			if hidden {
				continue
			}
			if line := strings.TrimSpace(string(tokens.Text())); line != "" {
				lines, size = append(lines, line), size+len(line)
			}
		default:
			name, _ := tokens.TagName()
			hidden = kind == html.StartTagToken && slices.Contains([]string{"script", "style", "title", "noscript"}, string(name))
		}
	}
	return lines
}
