package news

import (
	"sync"

	"readersync/internal/news/stories"
	"readersync/shelf"
)

// recovery reads editions for what their feeds have no record of.
type recovery struct {
	sync.Mutex
	// byPaper holds, by feed, what each paper's editions delivered. Under "" are all in the standard folder.
	byPaper map[string]map[string]stories.Marks
}

// delivered returns what a feed that now has these stories is done with, and
// whether that is on record. Feeds take turns, or one would find the record
// that another has only begun to rebuild.
func (d *Desk) delivered(f *Feed, all []stories.Story) (told stories.Marks, recorded bool, err error) {
	d.recovery.Lock()
	defer d.recovery.Unlock()
	if told, recorded, err = d.Shelf.Told(f.Source.ID); err != nil || recorded {
		return told, recorded, err
	}
	// The feed may have been in other papers too, or its own may have had another name.
	for _, paper := range []shelf.Paper{{}, {Name: f.Source.Edition, Settings: f.Source.Settings}} {
		found, err := d.recovery.read(d.Shelf, paper)
		if err != nil {
			return nil, false, err
		}
		if marks := found[f.Source.ID]; marks != nil {
			told = marks.Over(told)
		}
	}
	if told == nil {
		told, err = d.Shelf.ToldBefore(stories.RecordOf(all))
	}
	return told, false, err
}

func (r *recovery) read(s *shelf.Shelf, paper shelf.Paper) (found map[string]stories.Marks, err error) {
	if found, done := r.byPaper[paper.Name]; done {
		return found, nil
	}
	if found, err = s.AdoptEditions(paper); err == nil {
		if r.byPaper == nil {
			r.byPaper = map[string]map[string]stories.Marks{}
		}
		r.byPaper[paper.Name] = found
	}
	return found, err
}
