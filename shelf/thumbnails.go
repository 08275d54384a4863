package shelf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"readersync/internal/limits"
	"readersync/internal/picture"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/store"
	"readersync/internal/web"
	"readersync/opds"
)

const (
	thumbsVersion  = 1
	thumbsCapacity = 16 << 20
	// A thumbnail has the size of the largest cover that a stock library lists.
	thumbWidth, thumbHeight = 355, 530
	retryThumbAfter         = 7 * 24 * time.Hour
)

const (
	// thumbPictures is keyed by order of arrival, so the first is the one to evict.
	thumbPictures store.Table[[]byte] = "pictures"
	// thumbIndex is keyed by record. An entry outlives its picture, so that a
	// large shelf does not fetch evicted covers round and round.
	thumbIndex  store.Table[thumbEntry]  = "index"
	thumbTotals store.Table[thumbsTotal] = "totals"
	totalKey                             = "all"
)

type thumbEntry struct {
	Picture string `json:"picture,omitempty"`
	RetryAt int64  `json:"retryAt,omitempty"` // Unix seconds, after a failure.
}

type thumbsTotal struct {
	Bytes int64 `json:"bytes"`
	Next  int64 `json:"next"`
}

// thumbnail is a picture for a record, or with no data the failure to get one.
type thumbnail struct {
	key  string
	data []byte
}

// thumbnails is a cache: when it fails, books still arrive, without covers.
type thumbnails struct {
	options  Options
	capacity int64
	opening  sync.Once
	db       *store.DB
}

func newThumbnails(o Options) *thumbnails { return &thumbnails{options: o, capacity: thumbsCapacity} }

// open returns nil if the cache cannot be used.
func (t *thumbnails) open() *store.DB {
	t.opening.Do(func() {
		db, err := store.Open(t.options.State, layout.ThumbsDB, store.Options{Version: thumbsVersion, ReadOnly: t.options.ReadOnly, Cache: true})
		if err == nil {
			t.db = db
		}
	})
	return t.db
}

func (t *thumbnails) close() error {
	if t.db == nil {
		return nil
	}
	return t.db.Close()
}

func (t *thumbnails) wants(key string) bool {
	db := t.open()
	if db == nil {
		return false
	}
	entry, _, _ := thumbIndex.Load(db, key)
	return entry.Picture == "" && entry.RetryAt <= t.options.Now().Unix()
}

func (t *thumbnails) get(key string) []byte {
	db := t.open()
	if db == nil {
		return nil
	}
	entry, _, _ := thumbIndex.Load(db, key)
	data, _, _ := thumbPictures.Load(db, entry.Picture)
	return data
}

func (t *thumbnails) put(batch []thumbnail) {
	if len(batch) == 0 || t.open() == nil {
		return
	}
	_ = t.db.Update(func(tx store.Tx) error {
		total, _, err := thumbTotals.Get(tx, totalKey)
		for _, thumb := range batch {
			entry := thumbEntry{RetryAt: t.options.Now().Add(retryThumbAfter).Unix()}
			if thumb.data != nil {
				entry = thumbEntry{Picture: fmt.Sprintf("%012x", total.Next)}
				total = thumbsTotal{Bytes: total.Bytes + int64(len(thumb.data)), Next: total.Next + 1}
				err = cmp.Or(err, thumbPictures.Put(tx, entry.Picture, thumb.data))
			}
			err = cmp.Or(err, thumbIndex.Put(tx, thumb.key, entry))
		}
		err = cmp.Or(err, t.evict(tx, &total))
		return cmp.Or(err, thumbTotals.Put(tx, totalKey, total))
	})
}

func (t *thumbnails) evict(tx store.Tx, total *thumbsTotal) error {
	if total.Bytes <= t.capacity {
		return nil
	}
	var oldest []string
	err := thumbPictures.Scan(tx, "", func(key string, data []byte) bool {
		oldest = append(oldest, key)
		total.Bytes -= int64(len(data))
		return total.Bytes > t.capacity
	})
	for _, key := range oldest {
		err = cmp.Or(err, thumbPictures.Delete(tx, key))
	}
	return err
}

// coverLinks puts first the picture to try first. A device's own cache needs
// more than the stamp that some servers call a thumbnail.
func (s *Shelf) coverLinks(entry opds.Entry) []string {
	first, second := entry.Thumbnail, entry.Cover
	if first == "" || second != "" && s.device.Info().Covers {
		first, second = second, first
	}
	switch {
	case first == "":
		return nil
	case second == "" || second == first:
		return []string{first}
	}
	return []string{first, second}
}

// fetchThumbnail returns nil when there is none to get, or the network is to blame.
func (s *Shelf) fetchThumbnail(ctx context.Context, get web.Getter, key string, entry opds.Entry) *thumbnail {
	var failed *thumbnail
	for _, link := range s.coverLinks(entry) {
		response, err := get.Get(ctx, web.Request{URL: link, NamedBy: entry.Page, Accept: "image/jpeg, image/png, image/*", Limit: limits.Picture})
		if err == nil {
			var data []byte
			data, err = s.shrink(ctx, response.Body)
			if err = errors.Join(err, response.Body.Close()); err == nil {
				return &thumbnail{key, data}
			}
		}
		if ctx.Err() != nil || web.IsPassing(err) {
			return nil
		}
		failed = &thumbnail{key: key}
	}
	return failed
}

// shrink keeps colour, because a PC shows the same thumbnails.
func (s *Shelf) shrink(ctx context.Context, cover io.Reader) ([]byte, error) {
	fitted, err := s.options.Fitter.JPEG(ctx, cover, picture.Box{Width: thumbWidth, Height: thumbHeight, Colour: true})
	return fitted.Data, err
}
