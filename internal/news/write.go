package news

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"readersync/feeds"
	"readersync/internal/news/article"
	"readersync/internal/news/edition"
	"readersync/internal/storage/safefile"
	"readersync/shelf"
)

var errEnoughRead = errors.New("the rest of the feed is not needed")

func (d *Desk) editionSpec(title string, date time.Time, scratch *shelf.Scratch) edition.Spec {
	info := d.Device
	return edition.Spec{
		Title: title, ID: newUUID(), Date: date, Format: info.Edition, Screen: info.Screen, Fitter: d.Fitter,
		NewTemp: func() (*safefile.Temp, error) { return scratch.NewTemp(-1) },
	}
}

func (d *Desk) editionWriter(ctx context.Context, title string, date time.Time, sections []*Feed) func(io.Writer, *shelf.Scratch, []byte) ([]byte, error) {
	return func(out io.Writer, scratch *shelf.Scratch, memo []byte) ([]byte, error) {
		spec := d.editionSpec(title, date, scratch)
		spec.Memo = memo
		result, err := edition.Write(ctx, out, spec, d.storiesOf(sections))
		for _, warning := range result.Warnings {
			owner := sections[0]
			for _, f := range sections {
				if f.Source.Name == warning.Section {
					owner = f
				}
			}
			owner.note(warning.Text)
		}
		return result.Cover, err
	}
}

// storiesOf reads the spooled feeds again, one story at a time.
func (d *Desk) storiesOf(sections []*Feed) iter.Seq2[edition.Story, error] {
	return func(yield func(edition.Story, error) bool) {
		more := true
		for _, f := range sections {
			err := f.gathered.replay(func(item feeds.Item) bool {
				f.Report(shelf.Event{Kind: shelf.Progress, Title: item.Title})
				more = yield(d.story(f, item), nil)
				return more
			})
			if more && err != nil {
				yield(edition.Story{}, err)
			}
			if !more || err != nil {
				return
			}
		}
	}
}

// replay visits the chosen stories' items, until visit returns false.
func (g *gatheredFeed) replay(visit func(feeds.Item) bool) error {
	body, err := g.spool.Open()
	if err != nil {
		return err
	}
	defer body.Close()
	index, left := -1, g.fresh
	_, err = feeds.Read(body, g.base, g.contentType, func(item feeds.Item) error {
		if index++; index != left[0].Index {
			return nil
		}
		if left = left[1:]; !visit(item) || len(left) == 0 {
			return errEnoughRead
		}
		return nil
	})
	if errors.Is(err, errEnoughRead) {
		return nil
	}
	return cmp.Or(err, errors.New("the stored copy of a feed was cut short; check the drive for errors on a PC"))
}

func (d *Desk) story(f *Feed, item feeds.Item) edition.Story {
	story := edition.Story{
		Section: f.Source.Name, Title: f.Clean(item.Title), URL: item.URL, Base: item.Base, Language: cmp.Or(item.Language, f.gathered.language),
		Authors: f.cleanAll(item.Authors), Date: itemDate(item), Summary: item.Summary, Content: item.Content,
		Get: f.Get, FullText: article.FullText(f.Source.FullText), Select: f.Source.Select, Drop: f.Source.Drop,
		Images: f.Source.Images, Redact: f.Redact,
	}
	if f.gathered.channels && item.Channel != "" {
		story.Section = f.Clean(item.Channel)
	}
	for _, picture := range item.Pictures {
		story.Pictures = append(story.Pictures, article.Picture(picture))
	}
	return story
}

func newUUID() string {
	var id [16]byte
	_, _ = rand.Read(id[:]) // It cannot fail.
	id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}
