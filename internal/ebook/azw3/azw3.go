// Package azw3 turns an EPUB into Amazon's KF8, for the stock reader of a Kindle.
//
// A KF8 book is one long text: its pages, then its style sheets and drawings,
// which are called flows. Links are positions in that text, so it is made in
// two steps. The pages go to a working file with placeholders for their links,
// and are then read back, given their positions, and compressed.
package azw3

import (
	"cmp"
	"errors"
	"io"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/palm"
	"readersync/internal/ebook/publication"
	"readersync/internal/limits"
)

// writer is the state of one conversion.
type writer struct {
	*publication.Book
	job *book.Job

	text  cutter
	links links
	// pages are the spine's, then any others that are linked to.
	pages      []*publication.File
	pageNumber map[*publication.File]int
	contents   book.Contents
	landmarks  []book.Landmark
	headings   *headings // nil if the book has contents of its own
	// hasOwnContentsPage says that the last page was made here.
	hasOwnContentsPage bool

	flows     flows
	resources resources
}

// Write converts a book.
func Write(out io.Writer, b *publication.Book, job *book.Job) error {
	w := &writer{Book: b, job: job, pageNumber: map[*publication.File]int{}}
	for _, s := range w.spools() {
		file, err := job.NewTemp()
		if err != nil {
			return err
		}
		defer file.Discard()
		s.start(file)
	}
	err := w.write(out)
	if errors.Is(err, palm.ErrTooLarge) {
		return book.PastLimit(err.Error())
	}
	return cmp.Or(w.failure(), err)
}

func (w *writer) spools() []*spool {
	return []*spool{&w.text.spool, &w.links.anchors, &w.flows.spool, &w.resources.spool}
}

// failure returns what has made further work useless, if anything has.
func (w *writer) failure() error {
	for _, s := range w.spools() {
		if s.err != nil {
			return s.err
		}
	}
	switch {
	case w.text.at+w.flows.at > maxText:
		return publication.ErrTooMuchText
	case len(w.text.fragments)+len(w.text.inner) > maxFragments:
		return book.PastLimit("its markup is past " + limits.Count(maxFragments, "large elements"))
	case w.links.distinct > maxTargets:
		return errTooManyLinks
	case len(w.resources.list)+len(w.flows.list) > palm.MaxRecords:
		return book.PastLimit("it is past " + limits.Count(palm.MaxRecords, "pictures, fonts and style sheets"))
	}
	return w.job.Context.Err()
}

func (w *writer) write(out io.Writer) error {
	if err := w.planPages(); err != nil {
		return err
	}
	header := palm.Header{Version: palm.KF8}
	w.addCover(&header)
	w.planContents()
	if err := w.writePages(); err != nil {
		return err
	}
	if err := w.writeWaitingDrawings(); err != nil {
		return err
	}
	if err := cmp.Or(w.links.resolve(), w.failure()); err != nil {
		return err
	}
	return w.assemble(out, &header)
}

// assemble writes the records in the order that Amazon's own tool does.
func (w *writer) assemble(out io.Writer, header *palm.Header) error {
	contents := palm.NewContents(w.chapters(), w.text.at, palm.KF8)
	if err := w.resources.flush(); err != nil {
		return err
	}
	text := palm.NewText(w.resources.file, contents)
	if err := w.text.copyTo(text, w.placeLink); err != nil {
		return err
	}
	if err := w.flows.copyTo(text); err != nil {
		return err
	}
	var file palm.Database
	if err := text.Finish(&file, header); err != nil {
		return err
	}
	header.Fragments = file.Add(w.text.fragmentIndex()...)
	header.Skeletons = file.Add(w.text.skeletonIndex()...)
	header.Guide = file.Add(w.guideIndex()...)
	header.Contents = file.Add(contents.Records()...)
	header.FirstResource = w.resources.addTo(&file)
	header.Flows, header.FlowCount = file.Add(w.flows.table(w.text.at)), uint32(len(w.flows.list)+1)
	header.AddClosing(&file)
	file.Add([]byte(palm.EndRecord))
	w.describe(header)
	return file.Write(out, w.Title, fileDate(), header.Record())
}
