package agent

import (
	"context"
	"slices"
	"sync"
)

const sourcesAtOnce = 4

// turns is the order in which a pass's sources use the network and the shelf.
type turns struct {
	runs  []*sourceRun
	slots chan struct{}
	// reading counts the sources that the papers wait for, and papersOut ends the catalogs' wait.
	reading   sync.WaitGroup
	papersOut chan struct{}
}

// runAll reads several sources at once. Those that may be feeds go first, and
// their papers are made. Catalogs then take turns, in the order of the OPML
// file, so that a book listed by two always lands in one place.
func (p *pass) runAll(ctx context.Context, runs []*sourceRun) {
	t := &turns{runs: runs, slots: make(chan struct{}, sourcesAtOnce), papersOut: make(chan struct{})}
	if p.readOnly {
		// A dry run keeps no copies, so a catalog that waited would hold a connection.
		t.slots = make(chan struct{}, 1)
	}
	var others []int
	for i, run := range runs {
		if p.readOnly || p.byHand || run.source.CatalogHint {
			others = append(others, i)
		} else {
			t.start(ctx, i, true)
		}
	}
	t.reading.Wait()
	if slices.ContainsFunc(runs, isUnfinished) && slices.ContainsFunc(runs, func(run *sourceRun) bool { return !isUnfinished(run) }) {
		p.publishPapers(ctx, runs)
		p.attendant.showArrivals()
	}
	close(t.papersOut)
	for _, i := range others {
		t.start(ctx, i, false)
	}
	waitFor(runs)
}

// start runs a source once there is a slot. An early one that proves to be a
// catalog gives its slot up while it waits for the papers.
func (t *turns) start(ctx context.Context, i int, early bool) {
	run := t.runs[i]
	t.slots <- struct{}{}
	t.reading.Add(1)
	release := sync.OnceFunc(func() { <-t.slots; t.reading.Done() })
	awaitTurn := func() {
		if early {
			release()
		}
		<-t.papersOut
		waitFor(t.runs[:i])
	}
	go func() {
		defer release()
		defer close(run.finished)
		if ctx.Err() != nil || run.library.Present() != nil {
			return
		}
		if err := run.sync(ctx, awaitTurn); err != nil && ctx.Err() == nil {
			run.fail(err)
		}
	}()
}

func waitFor(runs []*sourceRun) {
	for _, run := range runs {
		<-run.finished
	}
}

func isUnfinished(run *sourceRun) bool {
	select {
	case <-run.finished:
		return false
	default:
		return true
	}
}

// othersWait tells whether any other source has yet to have its turn.
func (run *sourceRun) othersWait() bool {
	return slices.ContainsFunc(run.pass.runs, func(other *sourceRun) bool { return other != run && isUnfinished(other) })
}
