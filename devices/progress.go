package devices

import (
	"errors"
	"io/fs"
	"path/filepath"

	"readersync/devices/internal/sqlite"
)

// maxAppRecord is how much is read of one of a reading app's own files.
const maxAppRecord = 512 << 10

// Progress is what the reading apps have recorded of a book.
type Progress struct {
	// Finished is set when an app counts the book as read to its end.
	Finished bool
	// Annotated is set when it has highlights, notes, bookmarks or handwriting,
	// and also while an app's record of those is being written.
	Annotated bool
}

func (p Progress) or(other Progress) Progress {
	return Progress{Finished: p.Finished || other.Finished, Annotated: p.Annotated || other.Annotated}
}

// ProgressOf asks every reading app about the book stored at path. It knows
// nothing of a Device that did not come from Open.
func ProgressOf(d Device, path string) Progress {
	r, ok := d.(*reader)
	if !ok {
		return Progress{}
	}
	return r.stock.progress(path).or(r.progressInKOReader(path)).or(r.progressInPlato(path))
}

// file is where a library path is in the file system.
func (r *reader) file(path string) string { return filepath.Join(r.library, filepath.FromSlash(path)) }

// mayHaveRow errs towards yes: only a database that can be read, or that has no
// place for such rows, says no.
func mayHaveRow(database string, query sqlite.Query, matches func(sqlite.Row) bool) (found bool) {
	err := sqlite.Find(database, query, func(row sqlite.Row) { found = found || matches(row) })
	return found || err != nil && !hasNoSuchRecords(err)
}

func hasNoSuchRecords(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, sqlite.ErrLayout)
}
