package shelf

import (
	"fmt"
	"slices"
	"strings"

	"readersync/internal/identity"
	"readersync/internal/storage/store"
)

// maxLookalikes bounds the records that one entry is compared with, for each sign.
const maxLookalikes = 16

// candidate is a record that an entry may be.
type candidate struct {
	keyed
	identity.Candidate
}

func (m *matches) decide(e entry, among []candidate) (identity.Verdict, candidate) {
	facts := make([]identity.Candidate, len(among))
	for i, c := range among {
		facts[i] = c.Candidate
	}
	verdict, at := identity.Decide(identity.Entry{
		Names: e.names(), FileNamed: m.source.FileNamed, UniqueID: identity.IsUnique(e.ID), Reissue: m.source.Reissues,
	}, facts)
	if at < 0 {
		return verdict, candidate{}
	}
	return verdict, among[at]
}

// byID returns the books that came under the entry's id, the source's own
// first, and the record to use if the entry is none of them.
func (m *matches) byID(e entry) (found []candidate, fresh keyed, err error) {
	all, err := m.recordsWithID(e.id)
	for _, k := range all {
		_, own := k.Sources[m.source.ID]
		switch c := m.candidateOf(e, k); {
		case len(k.Files) == 0 && own:
			fresh = k // It holds a failure.
		case len(k.Files) == 0, !c.SameID:
		case own:
			found = slices.Insert(found, 0, c)
		case m.mayShare(k.record):
			found = append(found, c)
		}
	}
	if fresh.key == "" {
		first := bookPrefix + e.id + "." + m.source.ID
		fresh.key = first
		for n := 2; slices.ContainsFunc(all, func(k keyed) bool { return k.key == fresh.key }); n++ {
			fresh.key = fmt.Sprint(first, ".", n)
		}
		fresh.Kept = m.isUnlistedFetch()
	}
	return found, fresh, err
}

func (m *matches) candidateOf(e entry, k keyed) candidate {
	c := candidate{keyed: k}
	c.Names, c.Taken = k.names(), m.takenByOther(e, k.key)
	own, claimed := k.Sources[m.source.ID]
	if claimed {
		c.SameID = own.entryID(k.key) == e.id || own.Twins[e.id] != ""
		c.Vouched = own.entryID(k.key) == e.id && own.Named == e.namesDigest() || own.Twins[e.id] == e.namesDigest()
		c.Taken = c.Taken || m.awaitsItsEntry(k, e)
		c.Readdressed = m.known.Moved && !own.Absent && e.Subscription == "" && strings.Contains(e.ID, "//"+hostOf(m.source.Source))
	} else {
		c.SameID = len(k.Sources) == 0 && keyEntryID(k.key) == e.id
		for _, other := range k.Sources {
			c.SameID = c.SameID || other.entryID(k.key) == e.id
		}
		// Every server has its id 1 and its "Volume 1".
		c.SameID = c.SameID && (k.Server == m.server || c.Prove(e.names()))
		c.Taken = c.Taken || !c.SameID && m.listedByOther(k.record)
	}
	if c.SameID {
		c.Vouched = c.Vouched || k.isOwners() && identity.UUID(e.ID) != ""
	} else {
		c.Vouched = k.Link == linkDigest(e) && k.Link != ""
	}
	return c
}

func linkDigest(e entry) string {
	if e.link() == "" {
		return ""
	}
	return digest(identity.Keyless(e.link()))
}

// withLookalikes adds to the candidates the records that have one of the
// signs: a title's number, or a sum of a file.
func (m *matches) withLookalikes(e entry, found []candidate, signs ...uint64) ([]candidate, error) {
	m.index.building.Do(m.indexRecords)
	for _, sign := range signs {
		for _, key := range m.keysWith(sign) {
			if slices.ContainsFunc(found, func(c candidate) bool { return c.key == key }) {
				continue
			}
			known, _, err := records.Load(m.db, key)
			if err != nil {
				return nil, err
			}
			if len(known.Files) > 0 {
				found = append(found, m.candidateOf(e, keyed{key: key, record: known}))
			}
		}
	}
	return found, m.index.err
}

// keysWith prefers the records that no entry stands for.
func (m *matches) keysWith(sign uint64) (keys []string) {
	var taken []string
	all := m.index.signs.find(sign)
	for _, i := range all[:min(len(all), maxLookalikes*maxLookalikes)] {
		if key := m.index.keys[i.at]; m.isTaken(key) {
			taken = append(taken, key)
		} else {
			keys = append(keys, key)
		}
	}
	keys = append(keys, taken...)
	return keys[:min(len(keys), maxLookalikes)]
}

func (m *matches) indexRecords() {
	m.index.err = m.db.View(func(tx store.Tx) error {
		return records.Scan(tx, bookPrefix, func(key string, known record) bool {
			if len(known.Files) > 0 && m.mayShare(known) {
				first := known.Files[0].servedContent()
				for _, sign := range [...]uint64{titleNumber(known.Title), first.Bytes, first.Text} {
					m.index.signs.add(sign, len(m.index.keys))
				}
				m.index.keys = append(m.index.keys, key)
			}
			return true
		})
	})
	m.index.signs.sort()
}
