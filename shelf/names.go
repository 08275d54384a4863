package shelf

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"

	"readersync/internal/ebook/format"
	"readersync/internal/plain"
	"readersync/internal/storage/safefile"
)

// markLength is how much of an id's digest goes into a name.
const markLength = 6

// claimedNames holds the names of files that are not recorded yet, as numbers:
// there may be tens of thousands.
type claimedNames struct {
	sync.Mutex
	// taken gives the number of the record key that has each name.
	taken map[uint64]uint64
}

func (c *claimedNames) forget() {
	c.Lock()
	defer c.Unlock()
	c.taken = nil
}

// take claims a stem for a record, unless another has it.
func (s *Shelf) take(stem, key string) (bool, error) {
	s.names.Lock()
	defer s.names.Unlock()
	free, err := s.unclaimed(stem, key)
	if free {
		if s.names.taken == nil {
			s.names.taken = map[uint64]uint64{}
		}
		s.names.taken[number(safefile.Fold(stem))] = number(key)
	}
	return free, err
}

func (s *Shelf) available(stem, key string) (bool, error) {
	s.names.Lock()
	defer s.names.Unlock()
	return s.unclaimed(stem, key)
}

func (s *Shelf) unclaimed(stem, key string) (bool, error) {
	folded := safefile.Fold(stem)
	if owner, taken := s.names.taken[number(folded)]; taken {
		return owner == number(key), nil
	}
	owner, taken, err := stems.Load(s.db, folded)
	return err == nil && (!taken || owner == key), err
}

// named returns the file under the given stem.
func (s *Shelf) named(f file, stem string) file {
	f.Name, f.Stored = stem+f.Format.Ext(), ""
	if stored := s.device.Place(f.Name); stored != f.Name {
		f.Stored = stored
	}
	return f
}

// freeName claims the first stem that no file or record has, numbering the last if need be.
func (s *Shelf) freeName(key string, f file, choices ...string) (file, error) {
	const maxTries = 1000
	for i := range maxTries {
		stem := choices[min(i, len(choices)-1)]
		if i >= len(choices) {
			stem = fmt.Sprintf("%s (%d)", stem, i-len(choices)+2)
		}
		f = s.named(f, stem)
		if s.occupied(f.path()) {
			continue
		}
		if free, err := s.take(stem, key); free || err != nil {
			return f, err
		}
	}
	return f, fmt.Errorf("no file can be made in %q; check that it is a folder, or give the source another", path.Dir(f.Name))
}

// marked gives a book a name of its own that depends on nothing but the book,
// so it is found again if the records are lost.
func marked(stem, key string) string {
	return stem + " [" + key[len(bookPrefix):][:markLength] + "]"
}

// unmarked undoes marked.
func unmarked(stem string) string {
	if at := len(stem) - markLength - len(" []"); at > 0 && strings.Trim(stem[at:], " []0123456789abcdef") == "" && strings.HasPrefix(stem[at:], " [") {
		return stem[:at]
	}
	return stem
}

// memberName only tells a bundle's books apart; their folder is the entry's.
func memberName(member string) string {
	const maxLength = 40
	base := path.Base(strings.ReplaceAll(member, `\`, "/"))
	base = strings.TrimSuffix(strings.TrimSuffix(base, path.Ext(base)), "."+string(format.KEPUB))
	return safefile.Name(plain.Shorten(base, maxLength))
}

// memberStem adds a bundle member's name, numbered if a sibling has the same.
func (j *job) memberStem(member string, siblings []file) string {
	if member == "" {
		return j.stem
	}
	const maxEntryLength = 60
	named := path.Join(path.Dir(j.stem), safefile.Name(plain.Shorten(path.Base(j.stem), maxEntryLength)+" - "+memberName(member)))
	stem := named
	taken := func(sibling file) bool {
		return sameName(sibling.stem(), stem) || sameName(sibling.stem(), marked(stem, j.key))
	}
	for number := 2; slices.ContainsFunc(siblings, taken); number++ {
		stem = fmt.Sprintf("%s (%d)", named, number)
	}
	return stem
}
