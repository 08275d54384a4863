package shelf

import (
	"context"
	"slices"
)

// FileCheck is what reading every recorded file found.
type FileCheck struct {
	Checked int `json:"checked"`
	// Damaged names the files that the next sync fetches again, and Edited those that it leaves to the owner.
	Damaged []string `json:"damaged"`
	Edited  []string `json:"edited"`
}

// CheckFiles compares every book and edition with its checksum, and notes the
// damaged ones for the next sync.
func (s *Shelf) CheckFiles(ctx context.Context) (FileCheck, error) {
	found := FileCheck{Damaged: []string{}, Edited: []string{}}
	var files []file
	_, err := s.recordsWhere("", func(_ string, r record) bool {
		files = append(files, r.Files...)
		return false
	})
	if err != nil {
		return found, err
	}
	for _, f := range slices.DeleteFunc(files, func(f file) bool { return !f.hasSum() || !s.exists(f.path()) }) {
		state, err := s.examine(f)
		if err == nil {
			err = ctx.Err()
		}
		switch {
		case err != nil:
			return found, err
		case state.isDamage():
			s.doubts.add(f)
			found.Damaged = append(found.Damaged, f.Name)
		case state == edited:
			found.Edited = append(found.Edited, f.Name)
		}
		found.Checked++
	}
	slices.Sort(found.Damaged)
	slices.Sort(found.Edited)
	return found, nil
}
