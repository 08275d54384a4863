package article

import (
	"net/url"
	"path"
	"slices"
	"strings"

	"readersync/internal/ebook/href"
)

// postWords is the length up to which a text is a post, whose pictures follow it.
const postWords = 150

// A video site's feed encloses its player, under this type.
const playerType = "application/x-shockwave-flash"

func extension(u *url.URL) string { return strings.ToLower(path.Ext(u.Path)) }

func isPictureFile(u *url.URL) bool {
	// A wiki has a page about each file, named as that is.
	return href.IsWeb(u) && slices.Contains([]string{".jpg", ".jpeg", ".png", ".gif", ".webp"}, extension(u)) && !strings.Contains(u.Path, ":")
}

// recordingKind goes by the type, or else by the file's name.
func recordingKind(e Enclosure, u *url.URL) (kind NoticeKind, is bool) {
	switch ending := extension(u); {
	case strings.HasPrefix(e.Type, "audio"):
		return Audio, true
	case strings.HasPrefix(e.Type, "video"), e.Type == playerType, strings.HasSuffix(e.Type, "mpegurl"),
		slices.Contains([]string{".mp4", ".m4v", ".mov", ".webm", ".mkv", ".m3u8"}, ending):
		return Video, true
	default:
		return Audio, slices.Contains([]string{".mp3", ".m4a", ".m4b", ".aac", ".ogg", ".oga", ".opus", ".flac", ".wav"}, ending)
	}
}

// noteRecording links to the item's first recording. Any others are the same in other formats.
func (j *job) noteRecording() {
	for _, e := range append(slices.Clip(j.Enclosures), Enclosure{URL: j.URL}) {
		u := href.Resolve(j.base, e.URL)
		if !href.IsWeb(u) {
			continue
		}
		if kind, is := recordingKind(e, u); is {
			if href.IsWeb(j.link) && (e.Type == playerType || outwardLink(u, j.Redact) == "") {
				u = j.link
			}
			j.addNotice(kind, u)
			return
		}
	}
}

func (j *job) hasRecording() bool {
	return slices.ContainsFunc(j.notices, func(n Notice) bool { return n.Kind == Audio || n.Kind == Video })
}

// isPlayer reports whether the story's link leads to a recording and nothing else.
func (j *job) isPlayer() bool {
	_, isFile := recordingKind(Enclosure{}, j.link)
	return isFile || slices.ContainsFunc(j.Enclosures, func(e Enclosure) bool { return e.Type == playerType })
}

// showLinkedPicture is for an item that links to a picture, of which it has at most a thumbnail.
func (j *job) showLinkedPicture() {
	if j.discussion != nil {
		j.text.body = slices.DeleteFunc(slices.Clone(j.text.body), func(n *Node) bool {
			return firstPicture([]*Node{n}) != nil && countWords([]*Node{n}) == captionedWords([]*Node{n})
		})
	} else if firstPicture(j.text.body) != nil {
		return
	}
	j.Pictures = []Picture{{URL: j.link.String()}}
}

// illustrate adds the pictures that the feed lists beside its text. The text of
// a page needs only a lead picture, and only if it has none.
func (j *job) illustrate(body []*Node, fromFeed bool) []*Node {
	var shown []string
	for _, img := range pictures(body) {
		shown = append(shown, pictureName(img.Attr("src")))
	}
	figures := j.figures(shown)
	own := pictures(slices.Concat(j.text.body, j.summary))
	lacksOwn := len(own) > 0 && !slices.Contains(shown, pictureName(own[0].Attr("src")))
	switch {
	case lacksOwn && (len(shown)+len(figures) == 0 || !fromFeed && j.isComplete()):
		return slices.Insert(body, 0, Element("p", own[0].With("id", "")))
	case len(figures) == 0, len(shown) > 0 && (!fromFeed || len(j.Pictures) <= len(shown)):
		return body // They are the text's own pictures, in other sizes.
	case !fromFeed:
		return slices.Concat(figures[:1], body)
	case len(shown) > 0 || len(figures) > 1 && countWords(body) <= postWords:
		return slices.Concat(body, figures)
	}
	return slices.Concat(figures[:1], body, figures[1:])
}

// pictures lists the img elements that are more than icons.
func pictures(body []*Node) (found []*Node) {
	for n := range Walk(body) {
		if n.Tag == "img" && n.Attr("class") != "icon" {
			found = append(found, n)
		}
	}
	return found
}

// figures makes one of each listed picture that is not among those shown.
func (j *job) figures(shown []string) []*Node {
	c := j.taker().cleaner(j.base)
	var figures []*Node
	for _, picture := range j.Pictures {
		img := c.pictureAt(picture.URL, "")
		if img == nil || slices.Contains(shown, pictureName(img[0].Attr("src"))) {
			continue
		}
		shown = append(slices.Clip(shown), pictureName(img[0].Attr("src")))
		figure := Element("div", Element("p", img...)).With("class", "figure")
		if caption := Line(c.redacted(picture.Caption), maxAltLength); caption != "" {
			figure.Children = append(figure.Children, Element("p", Text(caption)).With("class", "caption"))
		}
		figures = append(figures, figure)
	}
	return figures
}

// pictureName is the same for the sizes of one picture, as far as its address tells.
func pictureName(address string) string {
	u, err := url.Parse(address)
	if err != nil || !isPictureFile(u) {
		return address
	}
	name := strings.TrimSuffix(u.Path, path.Ext(u.Path))
	// WordPress ends a name with its size, as in "-300x200".
	if dash := strings.LastIndexByte(name, '-'); dash > 0 && strings.Trim(name[dash+1:], "0123456789") == "x" {
		name = name[:dash]
	}
	return name
}
