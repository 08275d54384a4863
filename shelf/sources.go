package shelf

import (
	"cmp"
	"maps"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"readersync/internal/config"
	"readersync/internal/identity"
	"readersync/internal/news/stories"
	"readersync/internal/storage/safefile"
	"readersync/internal/storage/store"
)

// knownSource is what the shelf remembers of a source. It outlasts the source's
// place in the OPML file, as its books do.
type knownSource struct {
	identity.Source
	// Former are the ids that it had before, oldest first.
	Former []string `json:"former,omitempty"`
	// Moved is set from a change of address or user until the next whole listing.
	Moved bool `json:"moved,omitempty"`
	// Private says that its login has been seen to show more than a guest sees.
	Private bool `json:"private,omitempty"`
	// Listed sums up the last whole listing, and Mark says which list that was.
	Listed uint64 `json:"listed,string,omitzero"`
	Mark   string `json:"mark,omitempty"`
	// Window holds its entries in order, if it was a window of the newest.
	Window []uint64 `json:"window,omitempty"`
}

// Roster is what the OPML file says of the sources.
type Roster struct {
	Sources []Source
	// Faulty are the names of those that are left out for a bad value.
	Faulty []string
	// Earlier has the names of the last pass's sources by id, for a database that knows none.
	Earlier map[string]string
}

// FollowSources recognises the sources that have a new address, and moves all
// that is recorded of them to their new ids in one step. It returns the new
// ids by the old. A shelf that reads only moves nothing.
func (s *Shelf) FollowSources(roster Roster) (map[string]string, error) {
	stored := map[string]knownSource{}
	if err := s.db.View(func(tx store.Tx) error {
		return sources.Scan(tx, "", func(id string, known knownSource) bool {
			known.ID = id
			stored[id] = known
			return true
		})
	}); err != nil {
		return nil, err
	}
	s.lookups.listed = map[string]bool{}
	servers := map[string]string{}
	for _, source := range roster.Sources {
		s.lookups.listed[source.ID], servers[source.ID] = true, serverOf(source.Source)
	}
	next, moves := roster.follow(stored)
	if s.options.ReadOnly {
		s.lookups.unsaved = maps.Clone(next)
		for from, to := range moves {
			s.lookups.unsaved[from] = next[to]
		}
	}
	if s.options.ReadOnly || reflect.DeepEqual(next, stored) {
		return moves, nil
	}
	s.pruneOffered()
	return moves, s.db.Update(func(tx store.Tx) error {
		err := cmp.Or(moveClaims(tx, moves, servers), moveMarks(tx, moves))
		for from := range moves {
			err = cmp.Or(err, sources.Delete(tx, from), habits.Delete(tx, from))
		}
		for id, known := range next {
			err = cmp.Or(err, sources.Put(tx, id, known))
		}
		return err
	})
}

// follow returns what is to be known of each source, and the ids that change.
func (roster Roster) follow(stored map[string]knownSource) (next map[string]knownSource, moves map[string]string) {
	if len(stored) == 0 {
		stored = map[string]knownSource{}
		for id, name := range roster.Earlier {
			stored[id] = knownSource{Source: identity.Source{ID: id, Name: nameSign(name)}}
		}
	}
	next, moves = map[string]knownSource{}, map[string]string{}
	var earlier, present []identity.Source
	for _, source := range roster.Sources {
		next[source.ID] = knownSource{Source: signsOf(source.Source)}
		present = append(present, next[source.ID].Source)
	}
	for id, known := range stored {
		_, listed := next[id]
		if listed || !slices.ContainsFunc(roster.Faulty, func(name string) bool { return nameSign(name) == known.Name }) {
			earlier = append(earlier, known.Source)
		}
	}
	follows := identity.Follow(earlier, present)
	for from, known := range stored {
		to, followed := follows[from]
		if followed {
			known = known.listedAs(next[to].Source)
		} else {
			known = known.unlistedAmong(present)
		}
		if known.ID != from {
			moves[from], known.Former = known.ID, append(slices.Clone(known.Former), from)
		}
		next[known.ID] = known
	}
	return next, moves
}

func (k knownSource) listedAs(now identity.Source) knownSource {
	if k.ID != now.ID || k.Address != "" && (k.Address != now.Address || k.User != now.User) {
		k.Moved, k.Listed, k.Mark, k.Window = true, 0, "", nil
	}
	k.Source = now
	return k
}

// unlistedAmong gives up an id or a name that has passed to another source.
func (k knownSource) unlistedAmong(present []identity.Source) knownSource {
	for _, other := range present {
		if other.ID == k.ID {
			k.ID = digest("former", k.ID, k.Address, k.User)
		}
		if other.Name == k.Name && (other.Paper == k.Paper || k.Paper == "") {
			k.Name = ""
		}
	}
	return k
}

func signsOf(source config.Source) identity.Source {
	key := source.Key()
	return identity.Source{
		ID: source.ID, Address: digest(key.List), Page: digest(identity.Page(source.Access.URL), source.Path, source.Query),
		User: digest(key.User), Name: nameSign(source.Name), Paper: nameSign(source.Edition),
	}
}

func nameSign(name string) string { return digest(safefile.Fold(name)) }

func serverOf(source config.Source) string { return digest(hostOf(source)) }

func hostOf(source config.Source) string {
	address, err := url.Parse(source.Access.URL)
	if err != nil {
		return ""
	}
	return address.Host
}

// moveClaims moves all ids at once, since one source may take another's.
func moveClaims(tx store.Tx, moves, servers map[string]string) error {
	if len(moves) == 0 {
		return nil
	}
	var keys []string
	err := records.Scan(tx, "", func(key string, r record) bool {
		if slices.ContainsFunc(slices.Collect(maps.Keys(r.Sources)), func(id string) bool { return moves[id] != "" }) {
			keys = append(keys, key)
		}
		return true
	})
	for _, key := range keys {
		r, _, getErr := records.Get(tx, key)
		moved := map[string]claim{}
		for id, c := range r.Sources {
			if to := moves[id]; to != "" {
				delete(r.Sources, id)
				if moved[to] = c; strings.HasPrefix(key, bookPrefix) {
					r.Server = cmp.Or(servers[to], r.Server)
				}
			}
		}
		maps.Copy(r.Sources, moved)
		if err = cmp.Or(err, getErr, putRecord(tx, key, &r)); err != nil {
			break
		}
	}
	return err
}

func moveMarks(tx store.Tx, moves map[string]string) (err error) {
	moved := map[string]stories.Marks{}
	for from, to := range moves {
		marks, found, getErr := delivered.Get(tx, from)
		if err = cmp.Or(err, getErr, delivered.Delete(tx, from)); found {
			moved[to] = marks
		}
	}
	return cmp.Or(err, change{Stories: moved}.write(tx))
}

// ToldBefore returns the marks of what was delivered by feeds that are no longer listed,
// and that isThis takes for the one in hand.
func (s *Shelf) ToldBefore(isThis func(told []byte) bool) (told []byte, err error) {
	err = s.db.View(func(tx store.Tx) error {
		return delivered.Scan(tx, "", func(id string, marks []byte) bool {
			if !s.surelyListed(id) && isThis(marks) {
				told = stories.Marks(marks).Over(told)
			}
			return true
		})
	})
	return told, err
}

// surelyListed differs from Options.Configured while part of the OPML file cannot be read.
func (s *Shelf) surelyListed(sourceID string) bool {
	if s.lookups.listed == nil {
		return s.options.Configured(sourceID)
	}
	return s.lookups.listed[sourceID]
}
