package agent

import (
	"context"

	"readersync/devices"
	"readersync/internal/config"
	"readersync/opds"
	"readersync/shelf"
)

// Device describes the reader as a pass would see it, and gives its free
// bytes, or -1 if they are unknown.
func (a *Agent) Device(ctx context.Context) (info devices.Info, free int64, err error) {
	w, err := a.openWorkspace(a.configOrDefault(ctx), true)
	if err != nil {
		return info, -1, err
	}
	if free, err = w.library.Free(); err != nil {
		free = -1
	}
	return w.device.Info(), free, w.close()
}

// Items hands read the books and editions in the library, by name. Their
// thumbnails, JPEGs or nil, can be had until it returns.
func (a *Agent) Items(ctx context.Context, read func(items []shelf.Item, thumbnail func(key string) []byte)) error {
	return a.look(ctx, func(s *shelf.Shelf) error {
		items, err := s.Items()
		if err == nil {
			read(items, s.Thumbnail)
		}
		return err
	})
}

// FetchBook gets one book of a catalog, with its source's login and
// into its folder, whatever the source's filters say.
func (a *Agent) FetchBook(ctx context.Context, source config.Source, book opds.Entry, observe func(Event)) (Report, error) {
	source.Include, source.Exclude, source.MaxAge, source.Mirror = nil, nil, 0, false
	// The book may be on none of the source's lists, and its `mirror` must not take it.
	source.ID = "hand-" + source.ID
	p, err := a.startPass(a.configOrDefault(ctx), false, observe)
	if err != nil {
		return Report{}, err
	}
	p.byHand = true
	run := p.enlist(source)
	p.attendant.begin(ctx)
	err = run.fetchBook(ctx, book)
	return p.finish(ctx, p.report(), err, true)
}

func (run *sourceRun) fetchBook(ctx context.Context, book opds.Entry) (err error) {
	p := run.pass
	defer p.options.HTTP.Close()
	if run.session, err = p.options.HTTP.Session(run.source.Access); err != nil {
		return err
	}
	if err := p.prepareShelf(); err != nil {
		return err
	}
	source := run.forShelf(listOf(opds.Book{Entry: book}))
	source.Pages, source.Later, source.OthersWait = run.session, nil, false
	_, err = p.shelf.Sync(ctx, source)
	return err
}
