package shelf

import (
	"path"
	"slices"
	"strings"

	"readersync/internal/ebook/format"
	"readersync/internal/identity"
	"readersync/internal/storage/safefile"
	"readersync/opds"
)

// adopter looks for a job's book among the files that no record has.
type adopter struct {
	*view
	job *job
}

// place is an unrecorded file that may be a book.
type place struct {
	file
	// named is set when it has a name that readersync would give the book.
	named bool
}

// places lists where a book may be already: under its own names, and then wherever
// the library has a file of its length or with its title.
func (a adopter) places(stem string, book servedBook) []place {
	// The marked name is this book's alone, so it goes first.
	f := file{Format: book.Format, Member: book.Member}
	found := []place{{a.named(f, marked(stem, a.job.key)), true}, {a.named(f, stem), true}}
	standard := fillPattern(standardPattern(a.job.Book), fieldsOf(a.source, a.job.Book))
	// One that the server has retitled still has its author's name.
	byAuthor := slices.DeleteFunc(a.searchLibrary().strays.containing(firstAuthor(a.job.Authors)), func(name string) bool { return !a.inOwnFolder(name, stem) })
	for _, name := range append(a.straysLike(a.job.Title, path.Base(stem), book.content), byAuthor...) {
		f.Name = name
		if format.FromName(name) != f.Format || !strings.HasSuffix(name, f.Format.Ext()) ||
			slices.ContainsFunc(found, func(p place) bool { return p.path() == name }) {
			continue
		}
		bare := unmarked(path.Base(f.stem()))
		named := sameName(bare, unmarked(path.Base(stem))) || sameName(bare, unmarked(standard))
		f.Owners = !named || !a.inOwnFolder(name, stem)
		found = append(found, place{f, named})
	}
	return found
}

func ownersFile(name string) file {
	return file{Name: name, Format: format.FromName(name), Owners: true}
}

func sameName(a, b string) bool { return safefile.Fold(a) == safefile.Fold(b) }

// inOwnFolder tells whether a file lies where readersync puts books, under any source's name.
func (a adopter) inOwnFolder(name, stem string) bool {
	above := path.Dir(path.Dir(name))
	return sameName(path.Dir(name), path.Dir(stem)) || sameName(above, a.folder("", booksFolder)) || sameName(above, a.folder("", periodicalsFolder))
}

// adopt looks for an unrecorded file that is the book. That rebuilds lost records
// without a duplicate, and leaves alone a different file that has the same name.
func (a adopter) adopt(stem string, book servedBook) (file, bool, error) {
	if err := a.clearRemnants(a.job.key, stem, book); err != nil {
		return file{}, false, err
	}
	return a.adoptAmong(a.places(stem, book), func(p place) identity.Likeness { return a.likenessAt(p.path(), book) })
}

func (a adopter) adoptAmong(places []place, likeness func(place) identity.Likeness) (file, bool, error) {
	for _, p := range places {
		if !a.occupied(p.path()) {
			continue
		}
		free, err := a.available(p.stem(), a.job.key)
		if err != nil {
			return p.file, false, err
		}
		if !free {
			continue
		}
		// A file's name stands in for the id that its lost record had.
		c := identity.Candidate{SameID: p.named, Content: likeness(p)}
		if verdict, _ := identity.Decide(identity.Entry{FileNamed: true}, []identity.Candidate{c}); verdict == identity.NewWork {
			continue
		}
		if p.Owners = p.Owners || a.calibreHas(p.path()); !p.Owners {
			if p.content, err = a.contentAt(p.path()); err != nil {
				return p.file, false, err
			}
		}
		if taken, err := a.take(p.stem(), a.job.key); taken || err != nil {
			return p.file, taken, err
		}
	}
	return file{}, false, nil
}

// adoptByLength takes a file that has the book's name and the very length that the catalog gives.
func (a adopter) adoptByLength() (file, bool, error) {
	offer := a.job.offers[0]
	if offer.Format == "" || offer.Length <= 0 {
		return file{}, false, nil
	}
	var book servedBook
	book.Format = offer.Format
	return a.adoptAmong(a.places(a.job.stem, book), func(p place) identity.Likeness {
		if p.Size = offer.Length; p.named && a.lengthOf(p.path()) == offer.Length && !a.looksTorn(p.file) {
			return identity.Identical
		}
		return identity.Unrelated
	})
}

// preferFormatInLibrary puts first the format of an unrecorded file with the
// book's name, as only a download in that format can be compared with it.
func (a adopter) preferFormatInLibrary() {
	if len(a.job.offers) < 2 {
		return
	}
	base := path.Base(a.job.stem)
	strays := a.searchLibrary().strays.containing(base)
	at := slices.IndexFunc(a.job.offers, func(offer opds.Offer) bool {
		return slices.ContainsFunc(strays, func(name string) bool {
			f := ownersFile(name)
			return (f.Format == offer.Format || f.Format == a.targetFormat(offer.Format)) &&
				sameName(unmarked(path.Base(f.stem())), base) && a.inOwnFolder(name, a.job.stem)
		})
	})
	if at > 0 {
		a.job.offers = slices.Concat(a.job.offers[at:at+1], a.job.offers[:at], a.job.offers[at+1:])
	}
}
