package agent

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

func (p *pass) editionSpec(title string, date time.Time, scratch *shelf.Scratch) edition.Spec {
	info := p.device.Info()
	return edition.Spec{
		Title: title, ID: newUUID(), Date: date, Format: info.Edition, Screen: info.Screen, Fitter: p.fitter,
		NewTemp: func() (*safefile.Temp, error) { return scratch.NewTemp(-1) },
	}
}

func (p *pass) editionWriter(ctx context.Context, title string, date time.Time, sections []*sourceRun) func(io.Writer, *shelf.Scratch, []byte) ([]byte, error) {
	return func(out io.Writer, scratch *shelf.Scratch, memo []byte) ([]byte, error) {
		spec := p.editionSpec(title, date, scratch)
		spec.Memo = memo
		result, err := edition.Write(ctx, out, spec, p.storiesOf(sections))
		for _, warning := range result.Warnings {
			owner := sections[0]
			for _, run := range sections {
				if run.Name == warning.Section {
					owner = run
				}
			}
			owner.note(warning.Text)
		}
		return result.Cover, err
	}
}

// storiesOf reads the spooled feeds again, one story at a time.
func (p *pass) storiesOf(sections []*sourceRun) iter.Seq2[edition.Story, error] {
	return func(yield func(edition.Story, error) bool) {
		more := true
		for _, run := range sections {
			err := run.news.replay(func(item feeds.Item) bool {
				run.hear(shelf.Event{Kind: shelf.Progress, Title: item.Title})
				more = yield(p.story(run, item), nil)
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

func (p *pass) story(run *sourceRun, item feeds.Item) edition.Story {
	story := edition.Story{
		Section: run.Name, Title: p.clean(item.Title), URL: item.URL, Base: item.Base, Language: cmp.Or(item.Language, run.news.language),
		Authors: p.cleanAll(item.Authors), Date: itemDate(item), Summary: item.Summary, Content: item.Content,
		Get: run.session, FullText: article.FullText(run.source.FullText), Select: run.source.Select, Drop: run.source.Drop,
		Images: run.source.Images, Redact: p.secrets.Text,
	}
	if run.news.channels && item.Channel != "" {
		story.Section = p.clean(item.Channel)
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
