package normalize

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"readersync/internal/news/dom"
	"readersync/internal/plain"
)

// longestNotice is the length of a plea to switch scripts on, in bytes.
const longestNotice = 800

// revealPictures does what a page's scripts would: afterwards each picture is
// one img, whose src and srcset hold all of its addresses.
func revealPictures(root *html.Node) {
	for _, n := range dom.Find(root, "div", "span", "figure", "picture") {
		fillPlaceholder(n)
	}
	for _, img := range dom.Find(root, "img", "amp-img") {
		if isTracker(img) {
			dom.Detach(img)
		} else {
			gatherAddresses(img)
		}
	}
	for _, noscript := range dom.Find(root, "noscript") {
		// A longer text may be the article itself, on a site that is drawn by scripts.
		if len(dom.Text(noscript, longestNotice)) < longestNotice && dom.First(noscript, "meta") == nil {
			replaceByPictures(noscript)
		}
	}
}

// fillPlaceholder adds the img that a script would make from an element's attributes.
func fillPlaceholder(n *html.Node) {
	src := placeholderAddress(n)
	address, _, _ := strings.Cut(src, "?")
	named := slices.Contains([]string{".jpg", ".jpeg", ".png", ".webp", ".gif"}, strings.ToLower(path.Ext(address)))
	if !named && n.Data != "picture" || dom.First(n, "img", "amp-img") != nil || dom.Is(nextElement(n), "noscript") {
		return
	}
	img := dom.Element("img", "")
	dom.SetAttr(img, "src", src)
	dom.SetAttr(img, "alt", dom.Attr(n, "data-alt"))
	if n.Data == "picture" {
		n.AppendChild(img)
	} else {
		n.InsertBefore(img, n.FirstChild)
	}
}

// placeholderAddress also reads a background that is meant as a picture, and schema.org's description of one.
func placeholderAddress(n *html.Node) string {
	if dom.HasWord(n, "role", "img") {
		if _, rest, found := strings.Cut(dom.Attr(n, "style"), "url("); found {
			address, _, _ := strings.Cut(rest, ")")
			return strings.Trim(address, `"' `)
		}
	}
	if !strings.HasSuffix(dom.Attr(n, "itemtype"), "/ImageObject") || dom.First(n, "figcaption") == nil {
		return dom.Attr(n, "data-src")
	}
	for _, meta := range dom.Find(n, "meta") {
		if dom.HasWord(meta, "itemprop", "url", "contentUrl") {
			return dom.Attr(meta, "content")
		}
	}
	return dom.Attr(n, "itemid")
}

func replaceByPictures(noscript *html.Node) {
	pictures := dom.Find(noscript, "img")
	if placeholder := pictureBefore(noscript); len(pictures) > 0 && placeholder != nil && standsInFor(placeholder, pictures[0]) {
		dom.Detach(placeholder)
	}
	dom.Replace(noscript, pictures...)
}

// pictureBefore returns the img just before n, looking into wrappers.
func pictureBefore(n *html.Node) *html.Node {
	for n = n.PrevSibling; n != nil && !dom.Is(n, "img"); {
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
	alt := dom.Attr(placeholder, "alt")
	return alt == "" || alt == dom.Attr(img, "alt")
}

func gatherAddresses(img *html.Node) {
	if dom.HasClass(img, "emoji", "wp-smiley") && img.FirstChild == nil {
		img.Type, img.Data, img.DataAtom, img.Attr = html.TextNode, dom.Attr(img, "alt"), 0, nil
		return
	}
	srcset := func(n *html.Node) string {
		return cmp.Or(dom.Attr(n, "data-srcset"), dom.Attr(n, "data-lazy-srcset"), dom.Attr(n, "srcset"))
	}
	sets := []string{srcset(img)}
	for source := img.PrevSibling; source != nil && !dom.Is(source, "img") && dom.Is(img.Parent, "picture"); source = source.PrevSibling {
		if dom.Is(source, "source") && !plain.ContainsAny(dom.Attr(source, "type"), "avif", "svg", "jxl", "heic") {
			sets = append(sets, forMedia(srcset(source), dom.Attr(source, "media")))
		}
	}
	src := dom.Attr(img, "src")
	for _, name := range []string{"data-src", "data-lazy-src", "data-original", "data-lazy", "data-url", "data-actualsrc", "data-hi-res-src",
		"data-original-src", "data-img-src", "data-image-src", "data-full-src", "data-echo"} {
		// Some sites keep a template or JSON here.
		if lazy := dom.Attr(img, name); strings.ContainsAny(lazy, "./") && !strings.Contains(lazy, "{") {
			src = lazy
			break
		}
	}
	img.Data, img.DataAtom = "img", atom.Img
	img.Attr = slices.DeleteFunc(img.Attr, func(a html.Attribute) bool {
		return !slices.Contains([]string{"alt", "title", "width", "id", "class", "style", "hidden"}, a.Key)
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
		size := strings.TrimSuffix(dom.Attr(img, name), "px")
		return size == "0" || size == "1" || size == "2"
	}
	lazy := slices.ContainsFunc(img.Attr, func(a html.Attribute) bool {
		return strings.HasPrefix(a.Key, "data-") && strings.Contains(a.Key, "src")
	})
	style := ";" + strings.ReplaceAll(dom.Attr(img, "style"), " ", "")
	if !lazy && (tiny("width") || tiny("height") || plain.ContainsAny(style, ";width:1px", ";height:1px")) {
		return true
	}
	src := dom.Attr(img, "src")
	return !strings.HasPrefix(src, "data:") && plain.ContainsAny(src,
		"feedburner.com/~", "feedproxy.google.com/~", "feedsportal.com/", "feedblitz.com/~/i/", "pixel.wp.com/", "stats.wordpress.com/",
		"feeds.wordpress.com/1.0/", "doubleclick.net/", "google-analytics.com/", "googleadservices.com/", "scorecardresearch.com/",
		"quantserve.com/", "facebook.com/tr?", "medium.com/_/stat", "googleusercontent.com/tracker/", "vgwort.de/", "pheedo.com/",
		"/piwik.php", "/matomo.php")
}
