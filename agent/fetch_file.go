package agent

import (
	"cmp"
	"context"
	"sync/atomic"

	"readersync/internal/ebook/format"
	"readersync/internal/identity"
	"readersync/internal/news"
	"readersync/internal/web"
	"readersync/opds"
)

// replay is a Getter that already has the answer to its first request.
type replay struct {
	answer atomic.Pointer[web.Response]
	next   web.Getter
}

func answered(response *web.Response, next web.Getter) *replay {
	r := &replay{next: next}
	r.answer.Store(response)
	return r
}

func (r *replay) Get(ctx context.Context, request web.Request) (*web.Response, error) {
	response := r.answer.Swap(nil)
	if response != nil && request.From == 0 {
		return response, nil
	}
	if response != nil {
		_ = response.Body.Close()
	}
	return r.next.Get(ctx, request)
}

func (run *sourceRun) fetchFile(ctx context.Context, doc *document) error {
	defer doc.Body.Close()
	address := run.source.Access.URL
	title := format.WithoutExtension(web.LastSegment(doc.URL.String()))
	if doc.FileName != "" {
		title = format.WithoutExtension(doc.FileName)
	}
	// The bytes decide: a server's type for a file is too often wrong to refuse it by.
	link := opds.Acquisition{Rel: news.AcquisitionRel, Type: "application/octet-stream", URL: address}
	source := run.forShelf(listOf(opds.Book{Entry: opds.Entry{
		ID: identity.Address(address), Title: cmp.Or(title, run.Name), Acquisitions: []opds.Acquisition{link},
	}}))
	source.Files, source.FileNamed, source.Pick = answered(doc.Response, run.session), true, nil
	_, err := run.pass.shelf.Sync(ctx, source)
	if run.Failed > 0 {
		run.failure = errUnknown // Its one file was all there was to do.
	}
	return err
}
