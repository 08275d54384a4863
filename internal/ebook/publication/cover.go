package publication

import (
	"cmp"
	"io"
	"path"
	"strings"

	"readersync/internal/ebook/format"
	"readersync/internal/ebook/markup"
)

// CoverPicture finds the cover: the picture that the book names, or else the
// first in the drawing or page that it names, or else a first page's only
// content, or else a picture that is called "cover". The file is nil for a picture that lies within a drawing, and open is
// nil if there is no cover. Open is like OpenAside.
func (b *Book) CoverPicture() (f *File, open func() (io.Reader, error)) {
	candidates := []*File{b.Cover}
	for _, l := range b.guide {
		if l.Kind == "cover" {
			page, _ := b.Find(nil, l.Link)
			candidates = append(candidates, page)
		}
	}
	named := len(candidates)
	candidates = append(candidates, b.Spine[0])
	for _, f := range b.Files {
		if format.IsPicture(f.Path) && strings.EqualFold(strings.TrimSuffix(path.Base(f.Path), path.Ext(f.Path)), "cover") {
			candidates = append(candidates, f)
		}
	}
	for i, f := range candidates {
		for hops := 0; f != nil && hops < 3; hops++ { // A page may show a drawing, which shows a picture.
			if b.Kind(f) == Picture {
				return f, func() (io.Reader, error) { return b.OpenAside(f) }
			}
			link := b.firstPicture(f, i >= named)
			if _, data, found := strings.Cut(link, ";base64,"); found {
				return nil, func() (io.Reader, error) {
					return markup.Base64(strings.NewReader(data)), nil
				}
			}
			if link == "" {
				break
			}
			f, _ = b.Find(f, link)
		}
	}
	return nil, nil
}

// firstPicture returns the link of a page's first picture. With alone, the page must have no words.
func (b *Book) firstPicture(f *File, alone bool) (link string) {
	content, err := f.Open()
	if kind := b.Kind(f); err != nil || kind != Text && kind != Drawing {
		return ""
	}
	in := markup.ReadPage(content)
	for t := range in.All() {
		switch {
		case t.Is("head"), t.Is("title"), t.Is("desc"), t.Is("style"):
			in.Skip()
		case link == "" && (t.Is("img") || t.Is("image")):
			if link = cmp.Or(t.Attr("src"), t.LocalAttr("href")); !alone {
				return link
			}
		case alone && t.Kind == markup.Chars && strings.TrimSpace(t.Text) != "":
			return ""
		}
	}
	return link
}
