package article

import (
	"cmp"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

const (
	maxAltLength = 500
	// A picture that its page shows this small is sized with the text.
	maxIconWidth = 32
)

// revealPictures does what a page's scripts would: afterwards each picture is
// one img, whose src and srcset hold all of its addresses.
func revealPictures(root *html.Node) {
	for _, img := range find(root, "img", "amp-img") {
		if isTracker(img) {
			detach(img)
		} else {
			gatherAddresses(img)
		}
	}
	for _, noscript := range find(root, "noscript") {
		for i, img := range find(noscript, "img") {
			if noscript.Parent == nil {
				break
			}
			if placeholder := pictureBefore(noscript); i == 0 && placeholder != nil && standsInFor(placeholder, img) {
				detach(placeholder)
			}
			detach(img)
			noscript.Parent.InsertBefore(img, noscript)
		}
		detach(noscript)
	}
}

// pictureBefore returns the img just before n, looking into wrappers.
func pictureBefore(n *html.Node) *html.Node {
	for n = n.PrevSibling; n != nil && !is(n, "img"); {
		switch {
		case n.Type == html.TextNode && strings.TrimSpace(n.Data) != "":
			return nil
		case n.LastChild != nil:
			n = n.LastChild
		default:
			n = n.PrevSibling
		}
	}
	return n
}

// standsInFor tells a script's placeholder from another picture by its alt text.
func standsInFor(placeholder, img *html.Node) bool {
	alt := attr(placeholder, "alt")
	return alt == "" || alt == attr(img, "alt")
}

func gatherAddresses(img *html.Node) {
	if hasClass(img, "emoji", "wp-smiley") && img.FirstChild == nil {
		img.Type, img.Data, img.DataAtom, img.Attr = html.TextNode, attr(img, "alt"), 0, nil
		return
	}
	srcset := func(n *html.Node) string {
		return cmp.Or(attr(n, "data-srcset"), attr(n, "data-lazy-srcset"), attr(n, "srcset"))
	}
	sets := []string{srcset(img)}
	for source := img.PrevSibling; source != nil && !is(source, "img") && is(img.Parent, "picture"); source = source.PrevSibling {
		if is(source, "source") && !containsAny(attr(source, "type"), "avif", "svg", "jxl", "heic") {
			sets = append(sets, forMedia(srcset(source), attr(source, "media")))
		}
	}
	src := attr(img, "src")
	for _, name := range []string{"data-src", "data-lazy-src", "data-original", "data-lazy", "data-url", "data-actualsrc", "data-hi-res-src"} {
		// Some sites keep a template or JSON here.
		if lazy := attr(img, name); strings.ContainsAny(lazy, "./") && !strings.Contains(lazy, "{") {
			src = lazy
			break
		}
	}
	img.Data, img.DataAtom = "img", atom.Img
	img.Attr = slices.DeleteFunc(img.Attr, func(a html.Attribute) bool {
		return !slices.Contains([]string{"alt", "width", "id", "style", "hidden"}, a.Key)
	})
	img.Attr = append(img.Attr, html.Attribute{Key: "src", Val: src})
	if all := strings.Join(slices.DeleteFunc(sets, func(set string) bool { return set == "" }), ", "); all != "" {
		img.Attr = append(img.Attr, html.Attribute{Key: "srcset", Val: all})
	}
}

// forMedia gives a lone address the width that its media query implies, and
// leaves out what is meant for small or dark screens.
func forMedia(srcset, media string) string {
	_, least, _ := strings.Cut(strings.ReplaceAll(media, " ", ""), "min-width:")
	least, _, inPixels := strings.Cut(least, "px")
	switch {
	case strings.Contains(media, "dark"):
		return ""
	case srcset == "" || strings.Contains(srcset, " "):
		return srcset
	case inPixels:
		return srcset + " " + least + "w"
	case strings.Contains(media, "max-width"):
		return ""
	}
	return srcset
}

// isTracker knows counters by their size or their address, so that they are
// never requested.
func isTracker(img *html.Node) bool {
	tiny := func(name string) bool {
		size := strings.TrimSuffix(attr(img, name), "px")
		return size == "0" || size == "1" || size == "2"
	}
	lazy := slices.ContainsFunc(img.Attr, func(a html.Attribute) bool {
		return strings.HasPrefix(a.Key, "data-") && strings.Contains(a.Key, "src")
	})
	style := ";" + strings.ReplaceAll(attr(img, "style"), " ", "")
	if !lazy && (tiny("width") || tiny("height") || containsAny(style, ";width:1px", ";height:1px")) {
		return true
	}
	src := attr(img, "src")
	return !strings.HasPrefix(src, "data:") && containsAny(src,
		"feedburner.com/~", "feedproxy.google.com/~", "feedsportal.com/", "feedblitz.com/~/i/", "pixel.wp.com/", "stats.wordpress.com/",
		"feeds.wordpress.com/1.0/", "doubleclick.net/", "google-analytics.com/", "googleadservices.com/", "scorecardresearch.com/",
		"quantserve.com/", "facebook.com/tr?", "medium.com/_/stat", "googleusercontent.com/tracker/", "vgwort.de/", "pheedo.com/",
		"/piwik.php", "/matomo.php")
}

func (c *cleaner) picture(source *html.Node) []*Node {
	nodes := c.pictureAt(chooseAddress(source, c.screenWidth), attr(source, "alt"))
	if width, err := strconv.Atoi(attr(source, "width")); err == nil && width <= maxIconWidth && width > 2 && nodes != nil {
		nodes[0].With("class", "icon")
	}
	// An amp-img may have been left open round the text that follows it.
	return append(nodes, c.children(source)...)
}

// pictureAt returns an img whose src is absolute, or empty if only the alt text
// can be shown.
func (c *cleaner) pictureAt(address, alt string) []*Node {
	if !strings.HasPrefix(address, "data:image/") {
		u := resolve(c.base, address)
		if address = ""; isWeb(u) && isReadable(u) {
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
	src := attr(img, "src")
	shown, err := strconv.Atoi(attr(img, "width"))
	if err != nil || shown <= 0 {
		// Pages are laid out for screens of about half a reader's density.
		shown = (screenWidth + 1) / 2
	}
	candidates, measured := parseSrcset(attr(img, "srcset"), float64(shown))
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
