package ui

import (
	"context"
	"errors"
	"slices"
	"sync"

	"readersync/agent"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
	"readersync/internal/storage/safefile"
)

// maxLines bounds each of the lists on the progress page.
const maxLines = 50

// work is a pass that goes on after its request has been answered.
type work func(ctx context.Context, observe func(agent.Event)) (agent.Report, error)

// worker runs one pass at a time, and keeps the page's own reading out of its way.
type worker struct {
	// turn is held to use the databases outside a pass, and to start one.
	turn    sync.Mutex
	running sync.WaitGroup

	mu     sync.Mutex
	cancel context.CancelFunc
	state  progressView
}

type progressView struct {
	// Title is "" until there has been a pass. Back leads to the catalog that it began in.
	Title, Back string
	// Draft is the id of an address that is brought once, and NeedsLogin is set if its server refused it.
	Draft      string
	NeedsLogin bool
	Running    bool
	// Now is what is being downloaded. Total is positive if its size is known.
	Now, Figures string
	Done, Total  int64
	// Item of Items is the download under way, among its source's.
	Item, Items int
	// Files has the latest first.
	Files    []fileLine
	Problems []string
	Counts   agent.Counts
	Stopped  bool
	Error    string
}

type fileLine struct {
	Kind agent.EventKind
	Name string
}

func (w *worker) view() progressView {
	w.mu.Lock()
	defer w.mu.Unlock()
	view := w.state
	view.Files, view.Problems = slices.Clone(view.Files), slices.Clone(view.Problems)
	return view
}

func (w *worker) update(change func(*progressView)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	change(&w.state)
}

func (w *worker) whileIdle(use func() error) error {
	w.turn.Lock()
	defer w.turn.Unlock()
	if w.view().Running {
		return safefile.ErrLocked
	}
	return use()
}

func (w *worker) stop() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.cancel != nil {
		w.cancel()
	}
}

func (w *worker) wait() {
	w.turn.Lock()
	defer w.turn.Unlock()
	w.running.Wait()
}

// start begins a pass, and leads to its progress.
func (v *visit) start(view progressView, run work) error {
	w, notice := &v.worker, ""
	err := w.whileIdle(func() error {
		if err := v.stillThere(); err != nil {
			return err
		}
		ctx, cancel := context.WithCancel(v.life)
		view.Running = true
		w.update(func(p *progressView) { *p, w.cancel = view, cancel })
		w.running.Go(func() {
			defer cancel()
			report, err := run(ctx, v.showEvent)
			w.update(func(p *progressView) {
				p.Running, p.Counts, p.Stopped = false, report.Counts, err != nil && ctx.Err() != nil
				if err != nil && !p.Stopped {
					p.Error = v.explain(err)
				}
			})
		})
		return nil
	})
	switch {
	case errors.Is(err, safefile.ErrLocked):
		notice = "This was under way already. When it has ended, try again."
	case err != nil:
		return err
	}
	return v.goTo("progress", notice)
}

func (s *Server) showEvent(e agent.Event) {
	s.worker.update(func(p *progressView) {
		switch e.Kind {
		case agent.Progress:
			p.Item, p.Items = e.Item, e.Items
			if e.Done == e.Total {
				e.Done, e.Total = 0, 0 // A full bar would say that the whole pass has ended.
			}
			if p.Now, p.Done, p.Total, p.Figures = s.content(e.Text), e.Done, e.Total, ""; e.Done > 0 {
				p.Figures = plain.Size(e.Done)
			}
			if e.Done > 0 && e.Total > 0 {
				p.Figures += " of " + plain.Size(e.Total)
			}
		case agent.Problem:
			words := ownStep
			if p.Draft != "" {
				words, p.NeedsLogin = onceStep, p.NeedsLogin || e.Step.Kind == advice.GiveLogin
			}
			if len(p.Problems) < maxLines {
				p.Problems = append(p.Problems, s.reword(e.Text, words, e.Step))
			}
		default:
			p.Files = slices.Insert(p.Files[:min(len(p.Files), maxLines-1)], 0, fileLine{e.Kind, s.content(titleOf(e.Text))})
		}
	})
}

func (v *visit) sync() error {
	title, request := "Syncing", agent.SyncRequest{}
	if name := v.posted("name"); name != "" {
		title, request.Names = "Syncing "+quoted(v.content(name)), []string{name}
	}
	return v.start(progressView{Title: title}, func(ctx context.Context, observe func(agent.Event)) (agent.Report, error) {
		request.Observe = observe
		return v.engine.Sync(ctx, request)
	})
}

func (v *visit) progress() error {
	view := v.worker.view()
	if view.Title == "" {
		return v.goTo("", "")
	}
	return v.show(screen{Template: "progress", Title: view.Title, Tab: "progress", Live: view.Running, Body: view})
}

func (v *visit) stopWork() error {
	v.worker.stop()
	v.worker.wait()
	return v.goTo("progress", "")
}
