package edition

import (
	"context"
	"crypto/sha256"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/format"
	"readersync/internal/news/article"
	"readersync/internal/picture"
	"readersync/internal/web"
)

const (
	maxPictureSize        = 20 << 20
	picturesAhead         = 3
	maxPicturesPerArticle = 200
	// A picture this small is a counter or a spacer.
	maxSpacerSize = 2
	// A picture this low stays in its line of text, as an icon or a formula.
	maxInlineHeight = 64
)

// gallery fetches each picture once, and writes it out at once so that none
// waits in memory for its article.
type gallery struct {
	spec     Spec
	requests chan struct{}

	mu        sync.Mutex
	writer    book.Writer
	byAddress map[[sha256.Size]byte]*plate
	byContent map[[sha256.Size]byte]int
}

// plate is what became of one address.
type plate struct {
	once    sync.Once
	name    string // "" if the picture is not in the book
	class   string
	problem error
}

func newGallery(spec Spec, writer book.Writer) *gallery {
	return &gallery{
		spec: spec, writer: writer, requests: make(chan struct{}, picturesAhead),
		byAddress: map[[sha256.Size]byte]*plate{}, byContent: map[[sha256.Size]byte]int{},
	}
}

func (g *gallery) withWriter(write func(book.Writer) error) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	return write(g.writer)
}

// illustrate points a's img elements into the book, or turns them into their
// alt text. It returns a's first picture if that would suit the cover.
func (g *gallery) illustrate(ctx context.Context, story Story, a *article.Article) (lead picture.Picture, err error) {
	var images []*article.Node
	for n := range article.Walk(a.Body) {
		if n.Tag == "img" {
			images = append(images, n)
		}
	}
	plates := make([]*plate, len(images))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(picturesAhead)
	for i, img := range images {
		address := img.Attr("src")
		switch {
		case !story.Images || story.Get == nil || address == "":
		case i >= maxPicturesPerArticle:
			plates[i] = &plate{problem: fmt.Errorf("the limit is %d pictures in an article; follow its link for the rest", maxPicturesPerArticle)}
		default:
			plates[i] = g.plateFor(address)
			group.Go(func() (err error) {
				plates[i].once.Do(func() {
					var fitted picture.Picture
					if fitted, err = g.fill(ctx, plates[i], story.Get, web.Request{URL: address, NamedBy: a.FetchedFrom}); i == 0 && suitsCover(fitted, g.spec.Screen) {
						lead = fitted
					}
				})
				return err
			})
		}
	}
	if err := group.Wait(); err != nil {
		return picture.Picture{}, err
	}
	for i, img := range images {
		place(img, plates[i])
		if plates[i] != nil && plates[i].problem != nil {
			a.Problems = append(a.Problems, fmt.Errorf("a picture was left out: %w", plates[i].problem))
		}
	}
	return lead, nil
}

func (g *gallery) plateFor(address string) *plate {
	key := sha256.Sum256([]byte(address))
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.byAddress[key] == nil {
		g.byAddress[key] = &plate{}
	}
	return g.byAddress[key]
}

// fill fetches and stores a picture. Only a failure to write is an error.
func (g *gallery) fill(ctx context.Context, p *plate, get web.Getter, request web.Request) (picture.Picture, error) {
	g.requests <- struct{}{}
	defer func() { <-g.requests }()
	fitted, err := g.fetch(ctx, get, request)
	if err != nil || min(fitted.Width, fitted.Height) <= maxSpacerSize {
		p.problem = err
		return picture.Picture{}, nil
	}
	number, err := g.add(fitted)
	p.name, p.class = book.PictureName(number, fitted.Type), g.classOf(fitted)
	return fitted, err
}

func (g *gallery) classOf(p picture.Picture) string {
	switch {
	case p.Height <= maxInlineHeight:
		return ""
	case p.Height <= p.Width && 4*p.Width >= 3*g.spec.Screen.Width:
		return "wide full" // nearly the column's width, so it is set flush with the text
	}
	return "wide"
}

func (g *gallery) fetch(ctx context.Context, get web.Getter, request web.Request) (picture.Picture, error) {
	request.Accept, request.Limit = "image/jpeg, image/png, image/gif, image/webp;q=0.8, */*;q=0.1", maxPictureSize
	response, err := get.Get(ctx, request)
	if err != nil {
		return picture.Picture{}, err
	}
	defer response.Body.Close()
	if g.spec.Format == format.MOBI {
		return g.spec.Fitter.JPEG(ctx, response.Body, g.spec.Screen)
	}
	return g.spec.Fitter.Fit(ctx, response.Body, g.spec.Screen)
}

// add stores a picture, unless it is there already, and returns its number.
func (g *gallery) add(p picture.Picture) (int, error) {
	key := sha256.Sum256(p.Data)
	g.mu.Lock()
	defer g.mu.Unlock()
	if number, ok := g.byContent[key]; ok {
		return number, nil
	}
	number := len(g.byContent) + 1
	g.byContent[key] = number
	return number, g.writer.AddPicture(p)
}

// place finishes an img element. p is nil for a picture that was not asked for.
func place(img *article.Node, p *plate) {
	if p != nil && p.name != "" {
		if img.With("src", p.name); img.Attr("class") == "" {
			img.With("class", p.class)
		}
		return
	}
	alt := img.Attr("alt")
	img.With("src", "").With("alt", "").With("class", "").Tag = "span"
	if isSpacer := p != nil && p.problem == nil; alt != "" && !isSpacer {
		img.With("class", "alt").Children = []*article.Node{article.Text("[" + alt + "]")}
	}
}
