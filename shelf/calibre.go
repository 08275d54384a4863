package shelf

import (
	"encoding/json"
	"errors"
	"io/fs"
	"path"
	"strings"

	"readersync/internal/identity"
	"readersync/internal/scan/jsonscan"
	"readersync/internal/storage/safefile"
)

// calibreLists are the names of the file in which calibre lists the books that it has sent.
var calibreLists = []string{"metadata.calibre", ".metadata.calibre"}

type calibreBooks struct {
	books []calibreBook
	// index leads from a book's UUID, its title and its file's name.
	index numberIndex
}

type calibreBook struct {
	identity.Names
	name, uuid string
}

// readCalibreList takes what it can from a list that is missing, cut short or damaged.
func (s *Shelf) readCalibreList(name string) {
	list, err := s.library.Open(name)
	if err != nil {
		return
	}
	defer func() { _ = list.Close() }()
	all, scanner := &s.lookups.calibre, jsonscan.New(list)
	_ = scanner.Array(func() error {
		book, err := readCalibreBook(scanner)
		book.name = path.Join(path.Dir(name), strings.ReplaceAll(book.name, `\`, "/"))
		if err != nil || !fs.ValidPath(book.name) {
			return err
		}
		for _, sign := range [...]uint64{number(book.uuid), titleNumber(book.Title), number(safefile.Fold(book.name))} {
			all.index.add(sign, len(all.books))
		}
		if all.books = append(all.books, book); len(all.books) >= maxSearched {
			return errors.New("too many books")
		}
		return nil
	})
}

// readCalibreBook steps over the other members, which include a cover.
func readCalibreBook(scanner *jsonscan.Scanner) (book calibreBook, err error) {
	texts := map[string]*string{"title": &book.Title, "series": &book.Series, "lpath": &book.name, "uuid": &book.uuid}
	var authors []string
	err = scanner.Object(func(key string) error {
		if texts[key] == nil && key != "authors" {
			return scanner.Skip()
		}
		// A value of another type leaves its field empty.
		raw, err := scanner.Raw()
		if key == "authors" {
			_ = json.Unmarshal(raw, &authors)
		} else {
			_ = json.Unmarshal(raw, texts[key])
		}
		return err
	})
	book.Author, book.uuid = firstAuthor(authors), strings.ToLower(book.uuid)
	return book, err
}

// sentCopy is a book that calibre put on the reader, and the record that it is to have.
type sentCopy struct {
	keyed
	name string
	// sure is set if calibre knows it by the entry's id, and not just by its names.
	sure bool
}

// sentByCalibre returns calibre's copy of the book, or nil.
func (a adopter) sentByCalibre() *sentCopy {
	all := &a.searchLibrary().calibre
	if len(all.books) == 0 || a.source.FileNamed || a.job.Subscription != "" {
		return nil
	}
	uuid, signs := identity.UUID(a.job.ID), []uint64{a.job.title}
	if uuid != "" {
		signs = []uint64{number(uuid), signs[0]}
	}
	for _, sign := range signs {
		for _, i := range all.index.find(sign) {
			book := all.books[i.at]
			// The file is not compared, since calibre converts and rewrites what it sends.
			sure := uuid != "" && book.uuid == uuid
			c := identity.Candidate{Names: book.Names, SameID: sure, Vouched: sure, Content: identity.Incomparable}
			if verdict, _ := identity.Decide(identity.Entry{Names: a.job.names()}, []identity.Candidate{c}); verdict == identity.NewWork || a.lengthOf(book.name) == 0 {
				continue
			}
			if k, usable := a.recordForCopy(book.name); usable {
				return &sentCopy{k, book.name, sure}
			}
		}
	}
	return nil
}

// recordForCopy returns the record under which a file of the owner's is to
// stand for the job's book: the job's, or that of another source's entry.
func (a adopter) recordForCopy(name string) (keyed, bool) {
	stem := ownersFile(name).stem()
	if free, _ := a.available(stem, a.job.key); free {
		return keyed{a.job.key, a.job.record}, true
	}
	key, _, _ := stems.Load(a.db, safefile.Fold(stem))
	known, _, _ := records.Load(a.db, key)
	_, own := known.Sources[a.source.ID]
	return keyed{key, known}, known.isOwners() && !own
}

func (s *Shelf) calibreHas(name string) bool {
	return len(s.searchLibrary().calibre.index.find(number(safefile.Fold(name)))) > 0
}
