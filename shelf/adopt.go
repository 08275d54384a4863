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

// place is an unrecorded file that may be a book.
type place struct {
	file
	// named is set when it has a name that readersync would give the book.
	named bool
}

// places lists where a book may be already: under its own names, and then wherever
// the library has a file of its length or with its title.
func (r *run) places(j *job, stem string, book servedBook) []place {
	// The marked name is this book's alone, so it goes first.
	f := file{Format: book.Format, Member: book.Member}
	found := []place{{r.named(f, marked(stem, j.key)), true}, {r.named(f, stem), true}}
	standard := fillPattern(standardPattern(j.Book), fieldsOf(r.source, j.Book))
	// One that the server has retitled still has its author's name.
	byAuthor := slices.DeleteFunc(r.searchLibrary().strays.containing(firstAuthor(j.Authors)), func(name string) bool { return !r.inOwnFolder(name, stem) })
	for _, name := range append(r.straysLike(j.Title, path.Base(stem), book.content), byAuthor...) {
		f.Name = name
		if format.FromName(name) != f.Format || !strings.HasSuffix(name, f.Format.Ext()) ||
			slices.ContainsFunc(found, func(p place) bool { return p.path() == name }) {
			continue
		}
		bare := unmarked(path.Base(f.stem()))
		named := sameName(bare, unmarked(path.Base(stem))) || sameName(bare, unmarked(standard))
		f.Owners = !named || !r.inOwnFolder(name, stem)
		found = append(found, place{f, named})
	}
	return found
}

func ownersFile(name string) file {
	return file{Name: name, Format: format.FromName(name), Owners: true}
}

func sameName(a, b string) bool { return safefile.Fold(a) == safefile.Fold(b) }

// inOwnFolder tells whether a file lies where readersync puts books, under any source's name.
func (r *run) inOwnFolder(name, stem string) bool {
	above := path.Dir(path.Dir(name))
	return sameName(path.Dir(name), path.Dir(stem)) || sameName(above, r.folder("", booksFolder)) || sameName(above, r.folder("", periodicalsFolder))
}

// adopt looks for an unrecorded file that is the book. That rebuilds lost records
// without a duplicate, and leaves alone a different file that has the same name.
func (r *run) adopt(j *job, stem string, book servedBook) (file, bool, error) {
	if err := r.clearRemnants(j.key, stem, book); err != nil {
		return file{}, false, err
	}
	return r.adoptAmong(j, r.places(j, stem, book), func(p place) identity.Likeness { return r.likenessAt(p.path(), book) })
}

func (r *run) adoptAmong(j *job, places []place, likeness func(place) identity.Likeness) (file, bool, error) {
	for _, p := range places {
		if !r.occupied(p.path()) {
			continue
		}
		free, err := r.available(p.stem(), j.key)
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
		if p.Owners = p.Owners || r.calibreHas(p.path()); !p.Owners {
			if p.content, err = r.contentAt(p.path()); err != nil {
				return p.file, false, err
			}
		}
		if taken, err := r.take(p.stem(), j.key); taken || err != nil {
			return p.file, taken, err
		}
	}
	return file{}, false, nil
}

// adoptWithoutDownload takes the copy that calibre sent, if there is one, or a
// file that has the book's name and the very length that the catalog gives.
func (r *run) adoptWithoutDownload(j *job, sent string) (adopted bool, err error) {
	found := ownersFile(sent)
	if offer := j.offers[0]; sent != "" {
		if shared, isShared := r.otherSourcesRecordOf(sent); isShared {
			j.key, j.record = shared.key, shared.record
		}
		adopted, err = r.take(found.stem(), j.key)
	} else if offer.Format != "" && offer.Length > 0 {
		book := servedBook{}
		book.Format = offer.Format
		found, adopted, err = r.adoptAmong(j, r.places(j, j.stem, book), func(p place) identity.Likeness {
			if p.Size = offer.Length; p.named && r.lengthOf(p.path()) == offer.Length && !r.looksTorn(p.file) {
				return identity.Identical
			}
			return identity.Unrelated
		})
	}
	if adopted {
		next := r.listedRecord(j, versionOf(j.Entry, j.offers))
		next.Files, next.Failure = []file{found}, nil
		r.matches.take(j.entry, j.key, false)
		r.record(j, next)
	}
	return adopted, err
}

// preferFormatInLibrary puts first the format of an unrecorded file with the
// book's name, as only a download in that format can be compared with it.
func (r *run) preferFormatInLibrary(j *job) {
	if len(j.offers) < 2 {
		return
	}
	base := path.Base(j.stem)
	strays := r.searchLibrary().strays.containing(base)
	at := slices.IndexFunc(j.offers, func(offer opds.Offer) bool {
		return slices.ContainsFunc(strays, func(name string) bool {
			f := ownersFile(name)
			return (f.Format == offer.Format || f.Format == r.targetFormat(offer.Format)) &&
				sameName(unmarked(path.Base(f.stem())), base) && r.inOwnFolder(name, j.stem)
		})
	})
	if at > 0 {
		j.offers = slices.Concat(j.offers[at:at+1], j.offers[:at], j.offers[at+1:])
	}
}
