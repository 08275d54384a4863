package shelf

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"path"

	"readersync/internal/storage/safefile"
)

// publish writes the one file of the change's record, and commits it. If the
// record has that file's content already, it is a damaged one that is to be mended.
func (s *Shelf) publish(ctx context.Context, c change, report func(Event), write func(io.Writer, *Scratch) ([]byte, error)) error {
	scratch := s.NewScratch(report)
	defer scratch.Release()
	temp, err := scratch.NewTemp(-1)
	if err != nil {
		return err
	}
	old, f := c.Record.Files[0], &c.Record.Files[0]
	if c.cover, err = write(temp, scratch); err == nil {
		f.content, err = contentOf(temp.Reader())
	}
	switch err = cmp.Or(err, ctx.Err()); {
	case err != nil:
	case old.hasSum():
		_, err = s.mend(&c, *c.Record, temp, *f, old)
	default:
		err = c.bring(temp, *f, nil)
	}
	if err != nil {
		temp.Discard()
		return err
	}
	if small, err := s.shrink(ctx, bytes.NewReader(c.cover)); err == nil {
		s.thumbs.put([]thumbnail{{c.Key, small}})
	}
	return s.commitOne(c)
}

// Article is a web page to be kept as a book of its own.
type Article struct {
	URL, Title string
	Authors    []string
	Write      func(out io.Writer, scratch *Scratch) (cover []byte, err error)
	Report     func(Event)
}

// AddArticle files an article, unless it is there already.
func (s *Shelf) AddArticle(ctx context.Context, article Article) {
	key := bookPrefix + digest(article.URL) + ".article"
	known, _, err := records.Load(s.db, key)
	if err == nil && s.present(known) > 0 && !s.needsMending(known) {
		article.Report(Event{Kind: Noted, Title: article.Title, Text: "it is in the library already, as " + known.Files[0].Name})
		return
	}
	var f file
	if s.needsMending(known) {
		f = known.Files[0]
	} else if err == nil {
		stem := path.Join(s.folder("", newsFolder, "Articles"), safefile.Name(article.Title))
		f, err = s.freeName(key, file{Format: s.device.Info().Edition}, stem, marked(stem, key))
	}
	if err == nil {
		r := record{Title: article.Title, Author: firstAuthor(article.Authors), Files: []file{f}, Kept: true}
		err = s.publish(ctx, change{Key: key, Record: &r}, article.Report, article.Write)
	}
	if ctx.Err() == nil && reportOutcome(article.Report, article.Title, err) {
		article.Report(Event{Kind: Added, Title: article.Title, Name: f.Name})
	}
}
