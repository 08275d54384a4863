package edition

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"readersync/internal/ebook/book"
	"readersync/internal/news/article"
	"readersync/internal/news/intake"
	"readersync/internal/picture"
)

const (
	// A picture this small is a counter or a spacer.
	maxSpacerSize = 2
	// A picture this low stays in its line of text, as an icon or a formula.
	maxInlineHeight = 64
)

// gallery puts each picture in the book once.
type gallery struct {
	screen    picture.Box
	writer    book.Writer
	byContent map[[sha256.Size]byte]int
}

func newGallery(screen picture.Box, writer book.Writer) *gallery {
	return &gallery{screen: screen, writer: writer, byContent: map[[sha256.Size]byte]int{}}
}

// illustrate points a's img elements into the book, or turns them into their
// alt text. It returns a's first picture if that would suit the cover.
func (g *gallery) illustrate(a *article.Article, downloads []*intake.Download) (lead picture.Picture, err error) {
	images := slices.DeleteFunc(slices.Collect(article.Walk(a.Body)), func(n *article.Node) bool { return n.Tag != "img" })
	for i, img := range images {
		if downloads[i] == nil {
			leaveOut(img, img.Attr("alt"))
			continue
		}
		pieces, problem, err := downloads[i].Pictures()
		switch {
		case err != nil:
		case problem != nil:
			leaveOut(img, img.Attr("alt"))
			a.Problems = append(slices.Clip(a.Problems), fmt.Errorf("a picture was left out: %w", problem))
		case min(pieces[0].Width, pieces[0].Height) <= maxSpacerSize:
			leaveOut(img, "")
		case len(pieces) > 1:
			err = g.placeStrip(img, pieces)
		default:
			if err = g.place(img, pieces[0], g.classOf(pieces[0])); i == 0 && suitsCover(pieces[0], g.screen) {
				lead = pieces[0]
			}
		}
		if err != nil {
			return picture.Picture{}, err
		}
	}
	return lead, nil
}

func (g *gallery) classOf(p picture.Picture) string {
	switch {
	case p.Height <= maxInlineHeight:
		return ""
	case p.Height <= p.Width && 4*p.Width >= 3*g.screen.Width:
		return "wide full" // nearly the column's width, so it is set flush with the text
	}
	return "wide"
}

func (g *gallery) place(img *article.Node, p picture.Picture, class string) error {
	number, err := g.add(p)
	if img.With("src", book.PictureName(number, p.Type)); img.Attr("class") == "" {
		img.With("class", class)
	}
	return err
}

// placeStrip turns an img into a run of them.
func (g *gallery) placeStrip(img *article.Node, pieces []picture.Picture) error {
	alt := img.Attr("alt")
	leaveOut(img, "")
	for _, piece := range pieces {
		part := article.Element("img").With("alt", alt)
		if err := g.place(part, piece, "wide strip"); err != nil {
			return err
		}
		img.Children, alt = append(img.Children, part), ""
	}
	return nil
}

// add stores a picture, unless it is there already, and returns its number.
func (g *gallery) add(p picture.Picture) (int, error) {
	key := sha256.Sum256(p.Data)
	if number, ok := g.byContent[key]; ok {
		return number, nil
	}
	number := len(g.byContent) + 1
	g.byContent[key] = number
	return number, g.writer.AddPicture(p)
}

// leaveOut turns an img into a span that shows alt.
func leaveOut(img *article.Node, alt string) {
	img.With("src", "").With("alt", "").With("class", "").Tag = "span"
	if alt != "" {
		img.With("class", "alt").Children = []*article.Node{article.Text("[" + alt + "]")}
	}
}
