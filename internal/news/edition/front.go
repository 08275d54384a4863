package edition

import (
	"bytes"
	"cmp"
	"context"
	"image"
	"image/jpeg"
	"slices"
	"strings"

	"readersync/internal/ebook/book"
	"readersync/internal/news/article"
	"readersync/internal/news/edition/cover"
	"readersync/internal/picture"
)

const (
	unknownLanguage = "und"
	maxLeads        = 6
)

// photo is the picture for the cover, and the index of its article.
type photo struct {
	picture.Picture
	entry int
}

func suitsCover(p picture.Picture, screen picture.Box) bool {
	return p.Width >= cover.PhotoWidth(screen.Width, screen.Height)*2/3 && p.Height*3 >= p.Width && p.Height <= p.Width
}

// finish writes the cover and the contents, now that the articles are known.
func (p *press) finish(ctx context.Context) (Result, error) {
	front := book.Front{
		// The time tells a day's editions apart, and this form sorts in order.
		Title: p.spec.Title + p.spec.Date.Format(" 2006-01-02 15:04"), Series: p.spec.Title, Authors: []string{"readersync"},
		ID: p.spec.ID, Date: p.spec.Date, Memo: p.spec.Memo,
		Language:  cmp.Or(p.commonest(func(e entry) string { return e.Language }), unknownLanguage),
		Direction: p.commonest(func(e entry) string { return e.Direction }),
	}
	for i, e := range p.entries {
		if i == 0 || e.section != p.entries[i-1].section {
			front.Sections = append(front.Sections, book.Section{Title: e.section})
		}
		section := &front.Sections[len(front.Sections)-1]
		section.Headlines = append(section.Headlines, e.Title)
	}
	if only := p.entries[0]; p.spec.Single {
		front.Title, front.Series, front.Authors = only.Title, "", only.Authors
		if len(front.Authors) == 0 && only.Site != "" {
			front.Authors = []string{only.Site}
		}
	} else {
		front.Contents = p.contentsPage(front)
	}
	drawn, err := p.addCover(ctx, &front)
	if err == nil {
		err = p.gallery.writer.Finish(front)
	}
	if err != nil {
		return Result{}, err
	}
	return Result{Title: front.Title, Authors: front.Authors, Articles: len(p.entries), Cover: drawn, Warnings: p.warnings.list()}, nil
}

// commonest returns the value, other than "", that most articles have.
func (p *press) commonest(value func(entry) string) string {
	counts, best := map[string]int{}, ""
	for _, e := range p.entries {
		if v := value(e); v != "" {
			if counts[v]++; counts[v] > counts[best] {
				best = v
			}
		}
	}
	return best
}

// leads picks the cover's stories: the photo's, then each section's first, then
// each one's second, and so on.
func (p *press) leads() []entry {
	var leads []entry
	if p.photo.Data != nil {
		leads = append(leads, p.entries[p.photo.entry])
	}
	for rank := range maxLeads {
		start := 0
		for i, e := range p.entries {
			if e.section != p.entries[start].section {
				start = i
			}
			if i-start == rank && len(leads) < maxLeads && (p.photo.Data == nil || i != p.photo.entry) {
				leads = append(leads, e)
			}
		}
	}
	return leads
}

func (p *press) addCover(ctx context.Context, front *book.Front) ([]byte, error) {
	leads := p.leads()
	design := cover.Design{
		Width: p.spec.Screen.Width, Height: p.spec.Screen.Height, Colour: p.spec.Screen.Colour, Photo: p.coverPhoto(ctx),
		Name: p.spec.Title, PlainName: cmp.Or(leads[0].Site, "News"),
		Left: wordDay(p.spec.Date, front.Language), Right: p.extent(front.Language),
	}
	if p.spec.Single {
		only := leads[0]
		design.Name = design.PlainName
		design.Left = cmp.Or(p.dateOf(only), design.Left)
		design.Right = readingTime(only.minutes())
		leads[0].section = strings.Join(only.Authors, ", ")
	}
	for _, e := range leads {
		if e.section == design.Name {
			e.section = ""
		}
		design.Stories = append(design.Stories, cover.Story{Label: e.section, Headline: e.Title, Summary: e.Summary, Site: e.Site})
	}
	canvas, complete, err := cover.Draw(design)
	if err != nil {
		return nil, err
	}
	var data bytes.Buffer
	if err := jpeg.Encode(&data, canvas, &jpeg.Options{Quality: 80}); err != nil {
		return nil, err
	}
	size := canvas.Bounds().Size()
	if front.Cover, err = p.gallery.add(picture.Picture{Data: data.Bytes(), Type: "image/jpeg", Width: size.X, Height: size.Y}); err != nil {
		return nil, err
	}
	nodes := []*article.Node{styled("div", "cover",
		article.Element("img").With("src", book.PictureName(front.Cover, "image/jpeg")).With("alt", front.Title))}
	if !complete {
		// The reader's own fonts can set what ours cannot.
		nodes = []*article.Node{line("h1", "masthead", design.Name), line("p", "dateline", neutral(joined(design.Left, design.Right), front.Direction))}
		for _, e := range leads {
			nodes = append(nodes, inOwnLanguage(line("p", "lead", e.Title), e, *front))
		}
	}
	front.CoverPage = book.Page{Title: front.Title, Language: front.Language, Direction: front.Direction, Bleed: complete, Body: slices.Values(nodes)}
	return data.Bytes(), ctx.Err()
}

// coverPhoto returns nil if there is none: the cover does without.
func (p *press) coverPhoto(ctx context.Context) image.Image {
	if p.photo.Data == nil {
		return nil
	}
	box := p.spec.Screen
	box.Width = cover.PhotoWidth(box.Width, box.Height)
	fitted, err := p.spec.Fitter.JPEG(ctx, bytes.NewReader(p.photo.Data), box)
	if err != nil {
		return nil
	}
	decoded, err := jpeg.Decode(bytes.NewReader(fitted.Data))
	if err != nil {
		return nil
	}
	return decoded
}
