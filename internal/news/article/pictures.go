package article

import (
	"net/url"
	"path"
	"strconv"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/ebook/href"
	"readersync/internal/news/dom"
)

const (
	maxAltLength = 500
	// A picture that its page shows this small is sized with the text.
	maxIconWidth = 32
)

func (c *cleaner) picture(source *html.Node) []*Node {
	nodes := c.pictureAt(chooseAddress(source, c.screenWidth), dom.Attr(source, "alt"))
	if width, err := strconv.Atoi(dom.Attr(source, "width")); err == nil && width <= maxIconWidth && width > 2 && nodes != nil {
		nodes[0].With("class", "icon")
	}
	// An amp-img may have been left open round the text that follows it.
	return append(nodes, c.children(source)...)
}

// pictureAt returns an img whose src is absolute, or empty if only the alt text
// can be shown.
func (c *cleaner) pictureAt(address, alt string) []*Node {
	if !strings.HasPrefix(address, "data:image/") {
		u := href.Resolve(c.base, address)
		if address = ""; href.IsWeb(u) && isReadable(u) {
			address = u.String()
		}
	} else if strings.HasPrefix(address, "data:image/svg") {
		address = ""
	}
	alt = Line(c.redacted(alt), maxAltLength)
	if address == "" && alt == "" || address != "" && address == c.lastPicture {
		return nil
	}
	c.lastPicture = address
	return []*Node{Element("img").With("src", address).With("alt", alt)}
}

func isReadable(u *url.URL) bool { return !strings.EqualFold(path.Ext(u.Path), ".svg") }

type candidate struct {
	address string
	width   float64
}

// chooseAddress picks the smallest version that fills the screen, else the largest.
func chooseAddress(img *html.Node, screenWidth int) string {
	src := dom.Attr(img, "src")
	shown, err := strconv.Atoi(dom.Attr(img, "width"))
	if err != nil || shown <= 0 {
		// Pages are laid out for screens of about half a reader's density.
		shown = (screenWidth + 1) / 2
	}
	candidates, measured := parseSrcset(dom.Attr(img, "srcset"), float64(shown))
	if src != "" && !strings.HasPrefix(src, "data:") && !measured {
		candidates = append(candidates, candidate{src, float64(shown)})
	}
	best := candidate{address: src}
	for _, c := range candidates {
		if full := float64(screenWidth); best.width < full && c.width > best.width || c.width >= full && c.width < best.width {
			best = c
		}
	}
	return best.address
}

// parseSrcset follows HTML's rule that an address ends at white space, as many
// hold commas. measured says that some candidate states its width in pixels.
func parseSrcset(srcset string, shown float64) (candidates []candidate, measured bool) {
	for rest := collapse(legal(srcset)); ; {
		var address, descriptor string
		if address, rest, _ = strings.Cut(strings.TrimLeft(rest, " ,"), " "); address == "" {
			return candidates, measured
		}
		if !strings.HasSuffix(address, ",") {
			descriptor, rest, _ = strings.Cut(rest, ",")
			descriptor, _, _ = strings.Cut(strings.TrimSpace(descriptor), " ")
		}
		c := candidate{strings.TrimRight(address, ","), shown}
		if number, err := strconv.ParseFloat(strings.TrimRight(descriptor, "wx"), 64); err == nil && strings.HasSuffix(descriptor, "w") {
			c.width, measured = number, true
		} else if err == nil {
			c.width *= number
		}
		if !strings.HasPrefix(address, "data:") && !strings.HasSuffix(c.address, ".avif") {
			candidates = append(candidates, c)
		}
	}
}
