package shelf

import "time"

// A batch costs five flushes however many books it holds, so books wait a
// moment for company.
const (
	batchSize = 64
	batchWait = time.Second
)

// batchItem is a book's change and its thumbnail; either may be absent.
type batchItem struct {
	change *change
	thumb  *thumbnail
}

// batcher commits in the background, while the next books download.
type batcher struct {
	queue chan batchItem
	ended chan struct{}
}

func (s *Shelf) startBatcher() batcher {
	b := batcher{queue: make(chan batchItem, batchSize/2), ended: make(chan struct{})}
	go func() {
		defer close(b.ended)
		for first := range b.queue {
			s.commitBatch(b.gather(first))
		}
	}()
	return b
}

func (b batcher) gather(first batchItem) []batchItem {
	batch := []batchItem{first}
	deadline := time.NewTimer(batchWait)
	defer deadline.Stop()
	for len(batch) < batchSize {
		select {
		case next, open := <-b.queue:
			if !open {
				return batch
			}
			batch = append(batch, next)
		case <-deadline.C:
			return batch
		}
	}
	return batch
}

// stop returns when everything queued is committed.
func (b batcher) stop() {
	close(b.queue)
	<-b.ended
}

func (s *Shelf) commitBatch(batch []batchItem) {
	var (
		changes []change
		thumbs  []thumbnail
	)
	for _, l := range batch {
		if l.change != nil {
			changes = append(changes, *l.change)
		}
		if l.thumb != nil {
			thumbs = append(thumbs, *l.thumb)
		}
	}
	s.thumbs.put(thumbs)
	if len(changes) > 0 {
		s.commit(changes)
	}
}
