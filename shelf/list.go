package shelf

import (
	"cmp"
	"maps"
	"slices"
	"sort"
	"strings"

	"readersync/internal/identity"
	"readersync/internal/plain/advice"
	"readersync/internal/storage/store"
	"readersync/opds"
)

// State says what became of a book that a source offered.
type State string

// The states.
const (
	StateHere     State = "here"
	StateDeleted  State = "deleted"
	StateFiltered State = "filtered"
	StateSkipped  State = "skipped"
	StateFailed   State = "failed"
	// StateHeld is a book that is here, and that would have been replaced or removed.
	StateHeld    State = "held"
	StateTrashed State = "trashed"
)

// Offered is a book that a source offered at its last pass.
type Offered struct {
	Title   string   `json:"title"`
	Authors []string `json:"authors"`
	Source  string   `json:"source"`
	// Path is where its file is or was in the library, or "" if it has had none.
	Path   string `json:"path"`
	State  State  `json:"state"`
	Reason string `json:"reason"`

	// ID tells it from the source's other books, Key names its thumbnail, and
	// TrashID is what Restore takes.
	ID      string `json:"-"`
	Key     string `json:"-"`
	TrashID string `json:"-"`
	// Step is the part of Reason that says what to do, if it has a kind.
	Step advice.Step `json:"-"`
}

var filterReasons = map[filter]string{
	byWords: "the source's include or exclude leaves it out",
	byAge:   "it is older than the source's maxAge",
	byLimit: "it is beyond the source's limit, as are any that follow it",
	byKeep:  "it is older than the issues that the source's keep allows",
}

// lister joins a source's notes with its records and the trash.
type lister struct {
	*matches
	visit    func(Offered) error
	outcomes map[string]offeredRow
	// trashed is by entry id.
	trashed map[string]label
	// shown holds the numbers of the records that have been visited.
	shown map[uint64]bool
	// cutShort is set when the listing may have ended at the source's limit.
	cutShort bool
}

// List visits what a source offered at its last pass, in its order, and then
// the books that left it and were spared or trashed. A bundle is visited once for each file.
func (s *Shelf) List(source Source, visit func(Offered) error) error {
	v, err := s.viewOf(source)
	if err != nil {
		return err
	}
	l := lister{matches: newMatches(v), visit: visit, outcomes: map[string]offeredRow{}, trashed: v.trashedBooks(), shown: map[uint64]bool{}}
	var spared []offeredRow
	_, _ = s.readRows(source.ID+outcomesSuffix, func(row offeredRow) error {
		if l.outcomes[row.ID] = row; row.Key != "" {
			spared = append(spared, row)
		}
		return nil
	})
	noted, err := s.readRows(source.ID+listedSuffix, l.listRow)
	for _, row := range spared {
		if err == nil && noted {
			err = l.listSpared(row)
		}
	}
	if err == nil && (!noted || l.cutShort) {
		err = l.listRecords()
	}
	ids := slices.Collect(maps.Keys(l.trashed))
	sort.Slice(ids, func(i, j int) bool { return l.trashed[ids[i]].File.Name < l.trashed[ids[j]].File.Name })
	for _, id := range ids {
		if err == nil {
			err = visit(l.inTrash(l.offeredOf(id, l.trashed[id].Record), l.trashed[id]))
		}
	}
	return err
}

func (v *view) trashedBooks() map[string]label {
	trashed := map[string]label{}
	for _, item := range v.trashItems() {
		for _, id := range append(slices.Clone(v.known.Former), v.source.ID) {
			if c, claimed := item.Record.Sources[id]; claimed && strings.HasPrefix(item.Key, bookPrefix) {
				trashed[c.entryID(item.Key)] = item
			}
		}
	}
	return trashed
}

func (l *lister) offeredOf(id string, known record) Offered {
	book := Offered{Title: known.Title, Authors: []string{}, Source: l.source.Name, ID: id}
	if known.Author != "" {
		book.Authors = append(book.Authors, known.Author)
	}
	return book
}

func (l *lister) inTrash(book Offered, item label) Offered {
	book.State, book.Path, book.Key, book.TrashID = StateTrashed, item.File.Name, item.Key, item.ID
	book.Reason = "it left the source, or made way for newer issues; it stays in the trash for 30 days"
	return book
}

func (l *lister) listRow(row offeredRow) error {
	e := entry{id: row.ID, Book: opds.Book{Entry: opds.Entry{Title: row.Title, Authors: row.Authors, Series: row.Series, Index: row.Index}}}
	found, fresh, err := l.byID(e)
	if err != nil {
		return err
	}
	book := Offered{Title: row.Title, Authors: append([]string{}, row.Authors...), Source: l.source.Name, ID: row.ID}
	outcome := l.outcomes[row.ID]
	l.cutShort = l.cutShort || row.Filter == byLimit && !l.source.Mirror
	item, trashed := l.trashed[row.ID]
	if trashed = trashed && e.names().Agree(item.Record.names()); trashed {
		delete(l.trashed, row.ID)
	}
	switch verdict, c := l.decide(e, found); {
	case verdict == identity.SameWork:
		return l.listFiles(book, c.keyed, outcome)
	case outcome.State != "":
		book.State, book.Reason, book.Step = outcome.State, outcome.Reason, outcome.Step
	case trashed:
		book = l.inTrash(book, item)
	case row.State != "":
		book.State, book.Reason, book.Step = row.State, row.Reason, row.Step
	case fresh.Failure != nil:
		book.State, book.Reason = StateSkipped, fresh.Failure.Text
	case row.Filter != "":
		book.State, book.Reason = StateFiltered, filterReasons[row.Filter]
	default:
		book.State, book.Reason = StateFailed, "it has not arrived; the next sync tries again"
	}
	return l.visit(book)
}

func (l *lister) listFiles(book Offered, k keyed, outcome offeredRow) error {
	l.shown[number(k.key)] = true
	for _, f := range k.Files {
		book.Key, book.Path, book.State, book.Reason, book.Step = k.key, f.Name, StateHere, "", advice.Step{}
		switch {
		case !l.exists(f.path()) && (k.Held != nil || k.Sources[l.source.ID].Left):
			book.State, book.Reason = StateDeleted, "you deleted or moved it; unless it was moved, the next sync brings the server's copy"
		case !l.exists(f.path()):
			book.State, book.Reason = StateDeleted, "you deleted or moved it, so it is not brought again until you ask"
		case outcome.State == StateHeld && (k.Held != nil || outcome.Key != ""):
			book.State, book.Reason, book.Step = StateHeld, outcome.Reason, outcome.Step
		case k.Held != nil:
			book.State, book.Reason = StateHeld, k.Held.Reason
		case f.Owners:
			book.Reason = "this is your own copy, which is never changed or removed"
		}
		if err := l.visit(book); err != nil {
			return err
		}
	}
	return nil
}

func (l *lister) listSpared(row offeredRow) error {
	known, _, err := records.Load(l.db, row.Key)
	if err != nil || l.present(known) == 0 {
		return err
	}
	return l.listFiles(l.offeredOf(known.Sources[l.source.ID].entryID(row.Key), known), keyed{key: row.Key, record: known}, row)
}

// listRecords visits the books that the notes lack: there are none, or they end at the limit.
func (l *lister) listRecords() error {
	return l.db.View(func(tx store.Tx) error {
		var err error
		scanned := records.Scan(tx, bookPrefix, func(key string, known record) bool {
			if c, claimed := known.Sources[l.source.ID]; claimed && !c.Absent && len(known.Files) > 0 && !l.shown[number(key)] {
				delete(l.trashed, c.entryID(key))
				err = l.listFiles(l.offeredOf(c.entryID(key), known), keyed{key: key, record: known}, offeredRow{})
			}
			return err == nil
		})
		return cmp.Or(err, scanned)
	})
}
