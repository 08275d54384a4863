package shelf

import (
	"cmp"
	"fmt"
	"path"
	"strconv"
	"strings"
	"sync"
	"time"

	"readersync/internal/plain"
	"readersync/internal/storage/safefile"
	"readersync/opds"
)

const (
	booksFolder       = "Books"
	periodicalsFolder = "Periodicals"
	newsFolder        = "News"
	maxAuthorLength   = 50
)

// claimedNames holds the names of files that are not recorded yet, as numbers:
// there may be tens of thousands.
type claimedNames struct {
	sync.Mutex
	// planned is filled in listing order, so that of two books with one title
	// the first listed gets the plain name, whichever downloads faster.
	planned map[uint64]bool
	// taken gives the number of the record key that has each name.
	taken map[uint64]uint64
}

// plan reports whether the stem is the first of its name.
func (c *claimedNames) plan(stem string) bool {
	c.Lock()
	defer c.Unlock()
	if c.planned == nil {
		c.planned = map[uint64]bool{}
	}
	folded := number(safefile.Fold(stem))
	first := !c.planned[folded]
	c.planned[folded] = true
	return first
}

func (c *claimedNames) forget() {
	c.Lock()
	defer c.Unlock()
	c.planned, c.taken = nil, nil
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
		if s.exists(f.path()) {
			continue
		}
		if free, err := s.take(stem, key); free || err != nil {
			return f, err
		}
	}
	return f, fmt.Errorf("no file can be made in %q; check that it is a folder, or choose another with `folder`", path.Dir(f.Name))
}

// marked gives a book a name of its own that depends on nothing but the book,
// so it is found again if the records are lost.
func marked(stem, key string) string {
	const markLength = 6
	return stem + " [" + key[len(bookPrefix):][:markLength] + "]"
}

// folder is the owner's choice of folder, or else the default one.
func (s *Shelf) folder(chosen string, standard ...string) string {
	parts := strings.Split(chosen, "/")
	if chosen == "" {
		parts = standard
	}
	folder := s.device.Info().Folder
	for _, part := range parts {
		folder = path.Join(folder, safefile.Name(part))
	}
	return folder
}

func (s *Shelf) bookStem(source Source, book opds.Book) string {
	folder, pattern := s.folder(source.Folder, booksFolder, source.Name), "{author} - {title}"
	if book.Subscription != "" {
		folder, pattern = path.Join(s.folder(source.Folder, periodicalsFolder), safefile.Name(book.Subscription)), "{title}"
	}
	return path.Join(folder, fillPattern(cmp.Or(source.Pattern, pattern), nameFields{
		author: firstAuthor(book.Authors), title: book.Title, series: book.Series, source: source.Name, year: book.Year, date: dateOf(book.Entry),
	}))
}

type nameFields struct {
	author, title, series, source string
	year                          int
	date                          time.Time
}

func fillPattern(pattern string, f nameFields) string {
	year, date := "", ""
	if !f.date.IsZero() {
		f.year, date = cmp.Or(f.year, f.date.Year()), f.date.Format(time.DateOnly)
	}
	if f.year != 0 {
		year = strconv.Itoa(f.year)
	}
	fields := [][2]string{
		{"{author}", plain.Shorten(f.author, maxAuthorLength)}, {"{title}", f.title}, {"{series}", f.series},
		{"{source}", f.source}, {"{year}", year}, {"{date}", date},
	}
	var replacements []string
	for _, field := range fields {
		// An empty field takes its brackets or its dash with it.
		if name := field[0]; field[1] == "" {
			for _, unit := range []string{"(" + name + ")", "[" + name + "]", name + " - ", " - " + name} {
				pattern = strings.ReplaceAll(pattern, unit, "")
			}
		}
		replacements = append(replacements, field[:]...)
	}
	return safefile.Name(cmp.Or(strings.TrimSpace(strings.NewReplacer(replacements...).Replace(pattern)), f.title))
}

func firstAuthor(authors []string) string {
	if len(authors) == 0 {
		return ""
	}
	return authors[0]
}

func dateOf(entry opds.Entry) time.Time {
	if entry.Published.IsZero() {
		return entry.Updated
	}
	return entry.Published
}
