package shelf

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"os"
	"path"
	"slices"
	"strings"
	"sync"

	"readersync/internal/plain"
	"readersync/internal/plain/advice"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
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
	run    *run
	listed *rowFile

	mu       sync.Mutex
	outcomes []offeredRow
}

func (r *run) startOffered() *offeredNotes {
	if r.options.ReadOnly || r.source.ByHand || !r.options.Configured(r.source.ID) {
		return nil
	}
	return &offeredNotes{run: r, listed: r.openRows(r.source.ID + listedSuffix)}
}

func rowOf(e entry) offeredRow {
	return offeredRow{ID: e.id, Title: e.Title, Authors: e.Authors[:min(len(e.Authors), maxAuthors)], Series: e.Series}
}

func (n *offeredNotes) withReason(row offeredRow, state State, cause error) offeredRow {
	row.State, row.Reason, row.Step = state, plain.Shorten(n.run.clean(cause.Error()), maxReason), advice.Of(cause)
	row.Step.Text, row.Step.Value = n.run.clean(row.Step.Text), n.run.clean(row.Step.Value)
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
	rows := n.run.openRows(n.run.source.ID + outcomesSuffix)
	for _, row := range n.outcomes {
		rows.add(row)
	}
	rows.close(true)
}

// rowFile rewrites a file of rows, but writes nothing for as long as they are
// those that it has. It is only a note, so a failure leaves the old file.
type rowFile struct {
	volume *safefile.Volume
	name   string
	old    *os.File
	unread *bufio.Reader
	// same is the length of the rows that have matched.
	same int64
	temp *safefile.Temp
	out  *bufio.Writer
	err  error
}

func (s *Shelf) openRows(name string) *rowFile {
	f := &rowFile{volume: s.options.State, name: path.Join(layout.Offered, name), unread: bufio.NewReader(bytes.NewReader(nil))}
	if old, err := f.volume.Open(f.name); err == nil {
		f.old = old
		f.unread.Reset(old)
	}
	return f
}

func (f *rowFile) add(row offeredRow) {
	line, err := json.Marshal(row)
	if f.err = cmp.Or(f.err, err); f.err != nil {
		return
	}
	line = append(line, '\n')
	if f.temp == nil {
		had := make([]byte, len(line))
		if _, err := io.ReadFull(f.unread, had); err == nil && bytes.Equal(had, line) {
			f.same += int64(len(line))
			return
		}
		f.err = f.startWriting()
	}
	if f.err == nil {
		_, f.err = f.out.Write(line)
	}
}

// startWriting uses one name, so that interrupted passes leave at most one file.
func (f *rowFile) startWriting() (err error) {
	if f.temp, err = f.volume.ResumeTemp(f.name + safefile.TempSuffix); err != nil {
		return err
	}
	if f.temp.Size() > 0 {
		err = f.temp.Truncate(0)
	}
	f.out = bufio.NewWriterSize(f.temp, chunkSize)
	if err == nil && f.same > 0 {
		_, err = io.Copy(f.out, io.NewSectionReader(f.old, 0, f.same))
	}
	return err
}

func (f *rowFile) close(keep bool) {
	if _, err := f.unread.Peek(1); err == nil && keep && f.temp == nil && f.err == nil {
		f.err = f.startWriting()
	}
	if f.old != nil {
		_ = f.old.Close()
	}
	if f.temp != nil && (!keep || f.err != nil || f.out.Flush() != nil || f.temp.Commit(f.name) != nil) {
		f.temp.Discard()
	}
}

// readRows visits the rows of a file up to any damage, and reports whether there is such a file.
func (s *Shelf) readRows(name string, visit func(offeredRow) error) (found bool, err error) {
	file, err := s.options.State.Open(path.Join(layout.Offered, name))
	if err != nil {
		return false, nil //nolint:nilerr // The records have to do.
	}
	defer func() { _ = file.Close() }()
	for rows := json.NewDecoder(file); err == nil; {
		var row offeredRow
		if rows.Decode(&row) != nil {
			break
		}
		err = visit(row)
	}
	return true, err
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
