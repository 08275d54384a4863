package intake

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"runtime"
	"strings"
	"sync"

	"golang.org/x/sync/semaphore"

	"readersync/internal/limits"
	"readersync/internal/news/article"
	"readersync/internal/news/spool"
	"readersync/internal/picture"
	"readersync/internal/web"
)

const (
	maxPicturesPerArticle = 200
	maxDecoders           = 3
	// Pictures wait on the disk up to maxWaiting bytes, or a quarter of its spare
	// room. Past that they are decoded as they arrive.
	maxWaiting = 128 << 20
	// leastCharge bounds the number of files that wait.
	leastCharge = 128 << 10
	// guessedSize is charged for a picture whose server gives no length.
	guessedSize = 1 << 20
)

var errTooManyPictures = fmt.Errorf("the limit is %d pictures in an article; follow its link for the rest", maxPicturesPerArticle)

type addressKey [sha256.Size]byte

// Download is what became of one picture's address.
type Download struct {
	batch *Batch
	host  string
	// failure is why it did not arrive.
	failure error
	// done is closed once the fields below are set.
	done    chan struct{}
	pieces  []piece
	problem error
}

type piece struct {
	picture.Picture // without its Data
	slot            spool.Slot
}

// decoding decodes the pictures that have arrived.
type decoding struct {
	arrivals chan arrival
	// waitingRoom counts the bytes on the disk, and direct the pictures that are decoded from the network.
	waitingRoom, direct *semaphore.Weighted
	decoders            sync.WaitGroup
}

type arrival struct {
	download *Download
	file     *spool.Spool
	charge   int64
}

// startDecoders leaves one core to the fetching, until that is over. So on a
// reader nothing is decoded while the radio waits.
func (b *Batch) startDecoders() {
	room := max(min(maxWaiting, b.options.Spare/4), 0)
	b.arrivals = make(chan arrival, room/leastCharge)
	b.waitingRoom, b.direct = semaphore.NewWeighted(room), semaphore.NewWeighted(maxDecoders)
	for range min(runtime.GOMAXPROCS(0), maxDecoders) - 1 {
		b.addDecoder()
	}
}

func (b *Batch) addDecoder() {
	b.decoders.Go(func() {
		for a := range b.arrivals {
			if err := b.decodeFile(a); err != nil {
				b.stop(err)
			}
			a.file.Discard()
			b.waitingRoom.Release(a.charge)
		}
	})
}

func (b *Batch) stopDecoders() {
	close(b.arrivals)
	b.decoders.Wait()
	for a := range b.arrivals {
		a.file.Discard()
	}
}

func (item *Item) askForPictures(a article.Article) {
	item.downloads = nil
	for n := range article.Walk(a.Body) {
		if n.Tag != "img" {
			continue
		}
		var download *Download
		switch address := n.Attr("src"); {
		case !item.story.Images || item.story.Get == nil || address == "":
		case len(item.downloads) >= maxPicturesPerArticle:
			download = item.batch.newDownload("")
			download.finish(errTooManyPictures)
		default:
			// Many sites serve pictures only to their own pages.
			download = item.batch.askFor(item.story.Get, web.Request{
				URL: address, NamedBy: a.FetchedFrom, Referer: cmp.Or(a.FetchedFrom, item.story.Base, item.story.URL),
				Accept: "image/jpeg, image/png, image/gif, image/webp;q=0.8, */*;q=0.1", Limit: limits.Picture, Impatient: true,
			})
		}
		item.downloads = append(item.downloads, download)
	}
}

func (b *Batch) newDownload(host string) *Download {
	return &Download{batch: b, host: host, done: make(chan struct{})}
}

// askFor fetches each address once. Pictures go before further pages, so that
// if the network is lost, the stories that have come are whole.
func (b *Batch) askFor(get web.Getter, request web.Request) *Download {
	key := addressKey(sha256.Sum256([]byte(request.URL)))
	b.mu.Lock()
	download, known := b.downloads[key]
	if !known {
		download = b.newDownload(hostOf(request.URL))
		b.downloads[key] = download
	}
	b.mu.Unlock()
	switch {
	case known:
	case strings.HasPrefix(request.URL, "data:"):
		// The address is the picture, and must not wait in memory.
		if err := b.fetch(download, get, request); err != nil {
			b.stop(err)
		}
	default:
		b.enqueue(download.host, true, func() error { return b.fetch(download, get, request) })
	}
	return download
}

// fetch fails only if the storage does.
func (b *Batch) fetch(p *Download, get web.Getter, request web.Request) error {
	response, err := get.Get(b.ctx, request)
	if refusal, is := errors.AsType[*web.Error](err); is && refusal.Status == http.StatusForbidden && request.Referer != "" {
		// Others refuse a stranger's page, but not a visitor who names none.
		request.Referer = ""
		response, err = get.Get(b.ctx, request)
	}
	if err != nil {
		p.fail(err)
		return nil
	}
	defer response.Body.Close()
	charge := max(response.Length, leastCharge)
	if response.Length < 0 {
		charge = guessedSize
	}
	if !b.waitingRoom.TryAcquire(charge) {
		return b.decodeDirectly(p, response.Body)
	}
	file := b.newSpool()
	if err = file.Fill(response.Body); err == nil {
		b.arrivals <- arrival{p, file, charge}
		return nil
	}
	file.Discard()
	b.waitingRoom.Release(charge)
	if errors.As(err, new(spool.StorageError)) {
		return err
	}
	p.fail(err)
	return nil
}

func (b *Batch) decodeDirectly(p *Download, body io.Reader) error {
	if err := b.direct.Acquire(b.ctx, 1); err != nil {
		return err
	}
	defer b.direct.Release(1)
	err := b.decode(p, body)
	if web.KindOf(p.problem) != 0 {
		p.failure = p.problem
	}
	return err
}

func (b *Batch) decodeFile(a arrival) error {
	if b.ctx.Err() != nil {
		return nil
	}
	file, err := a.file.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	return b.decode(a.download, file)
}

func (b *Batch) decode(p *Download, r io.Reader) error {
	pictures, problem := b.options.Fitter.Pages(b.ctx, r, b.options.Screen, b.options.JPEGOnly)
	for _, fitted := range pictures {
		slot, err := b.stack.Put(fitted.Data)
		if err != nil {
			return err
		}
		fitted.Data = nil
		p.pieces = append(p.pieces, piece{fitted, slot})
	}
	p.finish(problem)
	return nil
}

func (p *Download) fail(err error) {
	p.failure = err
	p.finish(err)
}

func (p *Download) finish(problem error) {
	p.problem = problem
	close(p.done)
}

// Pictures waits until the picture is fitted, and returns it, or a tall one's
// pieces, or else the problem that it has. An error ends the batch.
func (p *Download) Pictures() (pictures []picture.Picture, problem, err error) {
	select {
	case <-p.done:
	case <-p.batch.ctx.Done():
	}
	if err := context.Cause(p.batch.ctx); err != nil {
		return nil, nil, err
	}
	for _, piece := range p.pieces {
		if piece.Data, err = p.batch.stack.Get(piece.slot); err != nil {
			return nil, nil, err
		}
		pictures = append(pictures, piece.Picture)
	}
	return pictures, p.problem, nil
}
