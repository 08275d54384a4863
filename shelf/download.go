package shelf

import (
	"context"
	"errors"
	"io"

	"readersync/internal/ebook/container"
	"readersync/internal/ebook/format"
	"readersync/internal/storage/safefile"
	"readersync/internal/web"
	"readersync/opds"
)

const (
	// maxBookSize is the largest file that FAT holds.
	maxBookSize = 1<<32 - 1
	// resumesPerPass bounds how often one book's cut connection is taken up again.
	resumesPerPass = 3
	chunkSize      = 32 << 10
	sniffSize      = 1 << 10
)

var errTooLarge = errors.New("it is 4 GiB or more, the limit for a file on a reader; look for a smaller copy")

// storageError is a download's failure on the side of the disk.
type storageError struct{ error }

func (e storageError) Unwrap() error { return e.error }

// download is a file on its way in.
type download struct {
	*partial
	// format is what the link said that the file would be.
	format format.Format
	// joined is set when it came in more than one piece.
	joined bool
	// unchanged is set when the server said that the recorded file is still the one.
	unchanged  bool
	validators validators
}

// download brings an offer's file into the partial folder. One that is cut
// short stays there if the server can resume it.
func (t *transfer) download(ctx context.Context, offer opds.Offer) (download, error) {
	p, err := t.openPartial(t.job.key, offer)
	if err != nil {
		return download{}, storageError{err}
	}
	room := t.scratch.newGrant()
	defer room.release()
	p.temp.BeforeWrite = room.spend
	d := download{partial: p}
	for try := 0; ; try++ {
		before := p.temp.Size()
		if err = t.receive(ctx, &d, offer, room); err == nil {
			if p.forgetBookmark(); d.unchanged {
				p.temp.Discard()
			}
			return d, nil
		}
		if !web.IsCut(err) || try == resumesPerPass || !p.resumable() || p.temp.Size() <= before {
			break
		}
	}
	if p.resumable() && p.temp.Size() > 0 && (web.IsPassing(err) || errors.Is(err, errPutOff) || ctx.Err() != nil || errors.Is(err, safefile.ErrGone)) {
		p.setAside()
	} else {
		p.forgetBookmark()
		p.temp.Discard()
	}
	return download{}, err
}

func (t *transfer) receive(ctx context.Context, d *download, offer opds.Offer, room *grant) error {
	request := web.Request{File: true}
	if d.resumable() && d.temp.Size() > 0 {
		request.From, request.IfRange = d.temp.Size(), d.mark.Validators
	} else {
		request.Unless = t.unless(offer)
	}
	response, expected, err := t.open(ctx, offer, request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	switch d.unchanged, d.validators = response.NotModified, validatorsOf(offer, response); {
	case d.unchanged:
		return nil
	case response.Length > maxBookSize:
		return errTooLarge
	case t.putsOff(response):
		t.large.add(t.job.entry, response.Length-response.From)
		return errPutOff
	}
	d.format, d.joined = expected, response.From > 0
	if d.format == "" {
		d.format = format.FromName(response.FileName)
	}
	if err := d.continueFrom(response); err != nil {
		return storageError{err}
	}
	if err := room.need(response.Length - response.From); err != nil {
		return storageError{err}
	}
	return d.copyFrom(response.Body, func() {
		t.reportNumbered(Event{Kind: Progress, Title: t.job.Title, Done: d.temp.Size(), Total: response.Length})
	})
}

// open asks a second time if "not modified" comes with another date: the file was replaced by an older one.
func (t *transfer) open(ctx context.Context, offer opds.Offer, request web.Request) (*web.Response, format.Format, error) {
	response, expected, err := opds.Open(ctx, t.source.Files, offer, t.preferences, request)
	if err == nil && response.NotModified && differs(response.Header.Get("Last-Modified"), request.Unless.LastModified) {
		_ = response.Body.Close()
		request.Unless = web.Validators{}
		return opds.Open(ctx, t.source.Files, offer, t.preferences, request)
	}
	return response, expected, err
}

func (d *download) copyFrom(body io.Reader, progress func()) error {
	chunk := make([]byte, chunkSize)
	for {
		first := d.temp.Size() == 0
		n, err := readSome(body, chunk, first)
		switch {
		case first && d.format != format.HTML && format.IsWebPage(chunk[:n]):
			return container.ErrWebPage
		case d.temp.Size()+int64(n) > maxBookSize:
			return errTooLarge
		case n > 0:
			if err := d.write(chunk[:n]); err != nil {
				return storageError{err}
			}
			progress()
		}
		if err == io.EOF { //nolint:errorlint // A body that was cut short wraps another EOF.
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// readSome reads once, but at the start enough to tell a web page by.
func readSome(body io.Reader, chunk []byte, start bool) (n int, err error) {
	n, err = body.Read(chunk)
	for start && n < sniffSize && err == nil {
		var more int
		more, err = body.Read(chunk[n:])
		n += more
	}
	return n, err
}

// putsOff tells whether to drop an answer that proves large, because smaller books may be waiting.
func (t *transfer) putsOff(response *web.Response) bool {
	if !t.mayWaitAsLarge(response.Length-response.From) || t.preferences.Borrow { // A loan is taken once.
		return false
	}
	crowded := t.source.OthersWait || t.round() == listingRound || t.started.Load()-t.finished.Load() > atOnce
	return crowded && t.dropped.Add(1) <= maxPutOff
}
