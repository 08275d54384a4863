package shelf

import (
	"cmp"
	"context"

	"readersync/internal/storage/store"
)

// CheckFiles compares every book and edition with its checksum, and tells of
// each. It notes the damaged ones for the next sync.
func (s *Shelf) CheckFiles(ctx context.Context, checked func(name string, isDamaged, isEdited bool)) error {
	return s.eachFile(func(k keyed, f file) error {
		state, err := s.examine(f)
		if err != nil || state == missing {
			return err
		}
		if state.isDamage() {
			s.doubts.add(f)
		} else {
			s.mendCover(k, f)
		}
		checked(f.Name, state.isDamage(), state == edited)
		return ctx.Err()
	})
}

// eachFile visits every recorded file that has a checksum. The visit must not write to state.db.
func (s *Shelf) eachFile(visit func(keyed, file) error) (failure error) {
	err := s.db.View(func(tx store.Tx) error {
		return records.Scan(tx, "", func(key string, r record) bool {
			for _, f := range r.Files {
				if f.hasSum() && failure == nil {
					failure = visit(keyed{key, r}, f)
				}
			}
			return failure == nil
		})
	})
	return cmp.Or(failure, err)
}
