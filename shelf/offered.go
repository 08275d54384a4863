package shelf

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"sync"

	"readersync/internal/plain"
	"readersync/internal/plain/advice"
	"readersync/internal/storage/layout"
)

const (
	listedSuffix, outcomesSuffix = ".listed", ".outcomes"
	// maxOutcomes keeps a server that fails every download out of memory.
	maxOutcomes = 100
	maxReason   = 400
	maxAuthors  = 20
)

// filter names what leaves a book out.
type filter string

const (
	byWords filter = "words"
	byAge   filter = "age"
	byLimit filter = "limit"
	byKeep  filter = "keep"
)

// offeredRow is one line of a source's files in layout.Offered.
type offeredRow struct {
	ID      string   `json:"id,omitempty"`
	Title   string   `json:"title,omitempty"`
	Authors []string `json:"authors,omitempty"`
	Series  string   `json:"series,omitempty"`
	Index   string   `json:"index,omitempty"`
	Filter  filter   `json:"filter,omitempty"`
	// Key is set for a book that has left the source and was spared.
	Key    string      `json:"key,omitempty"`
	State  State       `json:"state,omitempty"`
	Reason string      `json:"reason,omitempty"`
	Step   advice.Step `json:"step,omitzero"`
}

// offeredNotes keeps what List shows and the records do not say: the entries
// in their order, and what became of those that did not arrive. A nil one keeps nothing.
type offeredNotes struct {
	view   *view
	listed *rowFile

	mu       sync.Mutex
	outcomes []offeredRow
}

func (v *view) startOffered() *offeredNotes {
	if v.options.ReadOnly || v.source.ByHand || !v.options.Configured(v.source.ID) {
		return nil
	}
	return &offeredNotes{view: v, listed: v.openRows(v.source.ID + listedSuffix)}
}

func rowOf(e entry) offeredRow {
	return offeredRow{ID: e.id, Title: e.Title, Authors: e.Authors[:min(len(e.Authors), maxAuthors)], Series: e.Series, Index: e.Index}
}

func (n *offeredNotes) withReason(row offeredRow, state State, cause error) offeredRow {
	row.State, row.Reason, row.Step = state, plain.Shorten(n.view.clean(cause.Error()), maxReason), advice.Of(cause)
	row.Step.Text, row.Step.Value = n.view.clean(row.Step.Text), n.view.clean(row.Step.Value)
	return row
}

func (n *offeredNotes) noteFiltered(e entry, by filter) {
	if n != nil {
		row := rowOf(e)
		row.Filter = by
		n.listed.add(row)
	}
}

func (n *offeredNotes) noteWanted(e entry, unavailable error) {
	switch {
	case n == nil:
	case unavailable != nil:
		n.listed.add(n.withReason(rowOf(e), StateSkipped, unavailable))
	default:
		n.listed.add(rowOf(e))
	}
}

// endListing keeps the earlier listing if this one failed.
func (n *offeredNotes) endListing(read bool) {
	if n != nil {
		n.listed.close(read)
	}
}

func (n *offeredNotes) noteOutcome(e entry, state State, cause error) {
	if n != nil {
		n.addOutcome(n.withReason(offeredRow{ID: e.id}, state, cause))
	}
}

func (n *offeredNotes) noteSpared(k keyed, why error) {
	if n != nil && k.key != "" {
		n.addOutcome(n.withReason(offeredRow{Key: k.key}, StateHeld, why))
	}
}

// addOutcome keeps the same rows in the same order, whichever download ends first.
func (n *offeredNotes) addOutcome(row offeredRow) {
	n.mu.Lock()
	defer n.mu.Unlock()
	at, _ := slices.BinarySearchFunc(n.outcomes, row, func(a, b offeredRow) int { return cmp.Compare(a.ID+a.Key, b.ID+b.Key) })
	n.outcomes = slices.Insert(n.outcomes, at, row)
	n.outcomes = n.outcomes[:min(len(n.outcomes), maxOutcomes)]
}

func (n *offeredNotes) saveOutcomes() {
	if n == nil {
		return
	}
	rows := n.view.openRows(n.view.source.ID + outcomesSuffix)
	for _, row := range n.outcomes {
		rows.add(row)
	}
	rows.close(true)
}

// pruneOffered deletes the notes of sources that are gone.
func (s *Shelf) pruneOffered() {
	entries, _ := s.options.State.ReadDir(layout.Offered)
	for _, file := range entries {
		if id, _, _ := strings.Cut(file.Name(), "."); !s.options.Configured(id) {
			_ = s.options.State.Remove(path.Join(layout.Offered, file.Name()))
		}
	}
}
