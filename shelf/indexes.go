package shelf

import (
	"cmp"
	"slices"

	"readersync/internal/storage/safefile"
	"readersync/internal/storage/store"
)

// putRecord stores a record, or deletes it, together with the tables that lead to it.
func putRecord(tx store.Tx, key string, r *record) error {
	old, _, err := records.Get(tx, key)
	if err != nil {
		return err
	}
	next := *cmp.Or(r, &record{})
	err = cmp.Or(reindex(tx, stems, key, old.stems(), next.stems()), reindex(tx, aliases, key, old.aliases(key), next.aliases(key)))
	switch {
	case err != nil:
		return err
	case r == nil:
		return records.Delete(tx, key)
	}
	return records.Put(tx, key, *r)
}

func reindex(tx store.Tx, index store.Table[string], key string, old, next []string) (err error) {
	for _, term := range old {
		if !slices.Contains(next, term) {
			err = cmp.Or(err, index.Delete(tx, term))
		}
	}
	for _, term := range next {
		if !slices.Contains(old, term) {
			err = cmp.Or(err, index.Put(tx, term, key))
		}
	}
	return err
}

func (r record) stems() (folded []string) {
	for _, f := range r.Files {
		folded = append(folded, safefile.Fold(f.stem()))
	}
	return folded
}

func (r record) aliases(key string) (terms []string) {
	for _, c := range r.Sources {
		if c.Entry != "" {
			terms = append(terms, c.Entry+"."+key)
		}
		for id := range c.Twins {
			terms = append(terms, id+"."+key)
		}
	}
	return terms
}

// recordsWithID returns the records that some source has, or had, under an entry id.
func (s *Shelf) recordsWithID(id string) (found []keyed, err error) {
	err = s.db.View(func(tx store.Tx) error {
		var aliased error
		direct := records.Scan(tx, bookPrefix+id+".", func(key string, r record) bool {
			found = append(found, keyed{key: key, record: r})
			return true
		})
		scanned := aliases.Scan(tx, id+".", func(_, key string) bool {
			r, exists, err := records.Get(tx, key)
			if exists && keyEntryID(key) != id {
				found = append(found, keyed{key: key, record: r})
			}
			aliased = err
			return err == nil
		})
		return cmp.Or(direct, scanned, aliased)
	})
	return found, err
}

// amend rewrites records that no job is working on, moving no file.
func (s *Shelf) amend(keys []string, edit func(key string, r *record)) error {
	if s.options.ReadOnly {
		return nil
	}
	const perCommit = 500
	for batch := range slices.Chunk(keys, perCommit) {
		err := s.db.Update(func(tx store.Tx) error {
			for _, key := range batch {
				r, exists, err := records.Get(tx, key)
				if exists {
					edit(key, &r)
					err = putRecord(tx, key, &r)
				}
				if err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
