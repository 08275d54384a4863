// Package intake fetches all that a pass's stories need while the radio is on.
// Requests are spread over hosts and never wait for a picture to be decoded:
// what arrives waits on the disk until the editions are set.
package intake

import (
	"context"
	"errors"
	"net/url"
	"sync"

	"golang.org/x/sync/semaphore"

	"readersync/internal/news/article"
	"readersync/internal/news/spool"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
)

// textAtOnce bounds the bytes of the feeds' own texts that are being worked on.
const textAtOnce = 512 << 10

// Options describe the reader and its storage.
type Options struct {
	Screen picture.Box
	// JPEGOnly is for a format that takes no PNG.
	JPEGOnly bool
	Fitter   *picture.Fitter
	Volume   *safefile.Volume
	NewRoom  func() spool.Room
	// Spare is how many bytes may be written to the volume.
	Spare int64
}

// Batch is the stories of one pass. Add them, Fetch, and then open each item.
type Batch struct {
	options Options
	editor  article.Editor
	stack   *spool.Stack
	items   []*Item
	queue   queue
	texts   *semaphore.Weighted
	// ctx ends with the first failure of the storage, which is its cause.
	ctx  context.Context
	stop context.CancelCauseFunc

	decoding
	mu        sync.Mutex
	downloads map[addressKey]*Download
}

// Origin is what is known of a story besides its item.
type Origin struct {
	// Feed is an address that has answered in this pass.
	Feed string
	// Overdue is set for a story that is to be printed however little of it arrives.
	Overdue bool
	// Started, if set, is called as work on the story begins.
	Started func()
}

// Item is one story of a batch.
type Item struct {
	// Article lacks its Body, which Open gives.
	Article article.Article
	Section string
	// Held is why the story should wait for a later edition, or nil. Offline
	// says that it is for want of a network.
	Held    error
	Offline bool

	batch *Batch
	// story lacks its text.
	story      article.Story
	origin     Origin
	text, body spool.Slot
	isFinished bool
	downloads  []*Download
}

type feedText struct{ Summary, Content string }

// New starts a batch, which must be closed.
func New(ctx context.Context, o Options) *Batch {
	b := &Batch{options: o, stack: spool.NewStack(o.NewRoom()), texts: semaphore.NewWeighted(textAtOnce), downloads: map[addressKey]*Download{}}
	b.ctx, b.stop = context.WithCancelCause(ctx)
	b.editor.ScreenWidth, b.editor.NewSpool = o.Screen.Width, b.newSpool
	b.startDecoders()
	return b
}

func (b *Batch) newSpool() *spool.Spool { return spool.New(b.options.Volume, b.options.NewRoom(), 0) }

// Close ends all work and deletes the temporary files.
func (b *Batch) Close() {
	b.stop(nil)
	b.stopDecoders()
	b.stack.Discard()
}

// Add takes a story as its feed gives it. An error is the storage's.
func (b *Batch) Add(story article.Story, origin Origin) (*Item, error) {
	text, err := spool.Save(b.stack, feedText{story.Summary, story.Content})
	story.Summary, story.Content = "", ""
	item := &Item{Section: story.Section, batch: b, story: story, origin: origin, text: text}
	if err == nil {
		b.items = append(b.items, item)
	}
	return item, err
}

// AddArticle takes an article that lacks only its pictures, for which story has the settings.
func (b *Batch) AddArticle(a article.Article, story article.Story, origin Origin) (*Item, error) {
	item := &Item{Section: story.Section, batch: b, story: story, origin: origin, isFinished: true}
	err := item.keep(a)
	if err == nil {
		b.items = append(b.items, item)
	}
	return item, err
}

// Fetch returns once the network is no longer needed, and has then decided
// which items are held. An error is the storage's or the context's.
func (b *Batch) Fetch() error {
	for _, item := range b.items {
		b.enqueue(hostOf(item.story.URL), false, item.prepare)
	}
	b.queue.wait()
	for _, item := range b.repeatedTexts() {
		b.enqueue("", false, item.distrust)
	}
	b.queue.wait()
	b.addDecoder()
	if b.ctx.Err() == nil {
		b.holdBack()
	}
	return context.Cause(b.ctx)
}

func (b *Batch) enqueue(host string, urgent bool, task func() error) {
	b.queue.add(host, urgent, func() {
		if b.ctx.Err() != nil {
			return
		}
		if err := task(); err != nil {
			b.stop(err)
		}
	})
}

func hostOf(address string) string {
	u, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return u.Host
}

func (item *Item) prepare() error {
	if item.origin.Started != nil {
		item.origin.Started()
	}
	if item.isFinished {
		a, _, err := item.Open()
		item.askForPictures(a)
		return err
	}
	return item.edit(func(story article.Story) article.Article { return item.batch.editor.Prepare(item.batch.ctx, story) })
}

func (item *Item) distrust() error { return item.edit(item.batch.editor.Distrust) }

func (item *Item) edit(prepare func(article.Story) article.Article) error {
	b, size := item.batch, int64(min(item.text.Size(), textAtOnce))
	if err := b.texts.Acquire(b.ctx, size); err != nil {
		return err
	}
	defer b.texts.Release(size)
	text, err := spool.Load[feedText](b.stack, item.text)
	if err != nil {
		return err
	}
	story := item.story
	story.Summary, story.Content = text.Summary, text.Content
	a := prepare(story)
	if failure, full := errors.AsType[spool.StorageError](a.Visit.Failure); full {
		return failure
	}
	item.askForPictures(a)
	return item.keep(a)
}

func (item *Item) keep(a article.Article) (err error) {
	item.body, err = spool.Save(item.batch.stack, a.Body)
	a.Body = nil
	item.Article = a
	return err
}

// Open returns the whole article, and a download for each of its img elements in
// their order: nil for a picture that was not asked for.
func (item *Item) Open() (a article.Article, downloads []*Download, err error) {
	a = item.Article
	a.Body, err = spool.Load[[]*article.Node](item.batch.stack, item.body)
	return a, item.downloads, err
}
