package shelf

import (
	"slices"

	"readersync/internal/storage/safefile"
)

// needsMending tells whether any of a record's files is damaged.
func (s *Shelf) needsMending(r record) bool { return slices.ContainsFunc(r.Files, s.isDamaged) }

// isDamaged reads nothing: a file is damaged if it is empty, or was found so.
func (s *Shelf) isDamaged(f file) bool { return f.Size > 0 && s.isEmpty(f.path()) }

// mend adds to a change the arrival of a new copy under a damaged file's name.
func (s *Shelf) mend(c *change, _ record, temp *safefile.Temp, f, old file) (file, error) {
	f.Name, f.Stored = old.Name, old.Stored
	return f, c.bring(temp, f, &old)
}
