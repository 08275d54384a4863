package shelf

import (
	"cmp"
	"path"
	"slices"
	"sort"
	"strings"

	"readersync/devices"
	"readersync/internal/storage/store"
)

// keyed is a record with its key.
type keyed struct {
	key string
	record
}

func (s *Shelf) recordsWhere(prefix string, wanted func(key string, r record) bool) (found []keyed, err error) {
	err = s.db.View(func(tx store.Tx) error {
		return records.Scan(tx, prefix, func(key string, r record) bool {
			if wanted(key, r) {
				found = append(found, keyed{key, r})
			}
			return true
		})
	})
	return found, err
}

// departures labels for the trash those of the files that are there. Only an
// edition that is known to be unread is not worth keeping.
func (s *Shelf) departures(key string, r record, files []file) ([]departure, error) {
	var leaving []departure
	for _, f := range files {
		if !s.exists(f.path()) {
			continue
		}
		d := departure{File: f}
		if !strings.HasPrefix(key, editionPrefix) || s.device.Reading(s.library, f.path()) != devices.Unread {
			var err error
			if d.To, err = s.labelForTrash(key, r, f); err != nil {
				return nil, err
			}
		}
		leaving = append(leaving, d)
	}
	return leaving, nil
}

// remove is the gate for every removal. It takes away the records and their
// files, but not what the owner is reading or has changed: for those it calls spared.
func (s *Shelf) remove(unwanted []keyed, report func(Event), spared func(title string, why error)) {
	for batch := range slices.Chunk(unwanted, batchSize) {
		var changes []change
		for _, k := range batch {
			c, err := s.removal(k, report)
			switch {
			case isOwnersChoice(err):
				spared(k.Title, err)
			case err != nil:
				report(Event{Kind: Failed, Title: k.Title, Text: err.Error(), Cause: err})
			case s.options.ReadOnly:
				c.done(nil)
			default:
				changes = append(changes, c)
			}
		}
		if len(changes) > 0 {
			s.commit(changes)
		}
	}
}

func (s *Shelf) removal(k keyed, report func(Event)) (c change, err error) {
	opened, err := s.mayGoOpened(k)
	for _, f := range k.Files {
		err = cmp.Or(err, s.mayLeave(f, opened))
	}
	if err != nil {
		return c, err
	}
	there := slices.DeleteFunc(slices.Clone(k.Files), func(f file) bool { return !s.exists(f.path()) })
	c = change{Key: k.key, done: func(err error) {
		if !reportOutcome(report, k.Title, err) {
			return
		}
		for _, f := range there {
			report(Event{Kind: Removed, Title: k.Title, Name: f.Name})
			s.removeIfEmpty(path.Dir(f.Name))
		}
	}}
	if !s.options.ReadOnly {
		c.Departures, err = s.departures(k.key, k.record, there)
	}
	for i := range c.Departures {
		c.Departures[i].Opened = opened
	}
	return c, err
}

// mayLeave returns why a file has to stay. With opened, having been read is no reason.
func (s *Shelf) mayLeave(f file, opened bool) error {
	if !opened {
		return s.untouched(f)
	}
	state, err := s.conditionOf(f)
	if err == nil && state == edited {
		return errEdited
	}
	return err
}

// removeIfEmpty also removes the folders above that are left empty, but for the topmost.
func (s *Shelf) removeIfEmpty(folder string) {
	isRoot := func(folder string) bool { return folder == "." || folder == s.device.Info().Folder }
	// Remove fails unless the folder is empty.
	for !s.options.ReadOnly && !isRoot(folder) && s.library.Remove(folder) == nil {
		if folder = path.Dir(folder); isRoot(path.Dir(folder)) {
			return
		}
	}
}

// beyond returns those of a group that are there and older than its newest keep.
func (s *Shelf) beyond(group []keyed, keep int) []keyed {
	group = slices.DeleteFunc(slices.Clone(group), func(k keyed) bool { return k.Kept || s.present(k.record) == 0 })
	sortNewestFirst(group)
	return group[min(max(keep, 0), len(group)):]
}

func sortNewestFirst(group []keyed) {
	sort.SliceStable(group, func(i, j int) bool { return group[i].Rank > group[j].Rank })
}
