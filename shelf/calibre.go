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

// sentByCalibre returns the name of calibre's copy of a book, or "". It is sure
// if calibre knows the book by the entry's id, and not just by its names.
func (r *run) sentByCalibre(j *job) (name string, sure bool) {
	all := &r.searchLibrary().calibre
	if len(all.books) == 0 || r.source.FileNamed || j.Subscription != "" {
		return "", false
	}
	uuid, signs := identity.UUID(j.ID), []uint64{j.title}
	if uuid != "" {
		signs = []uint64{number(uuid), signs[0]}
	}
	for _, sign := range signs {
		for _, i := range all.index.find(sign) {
			book := all.books[i.at]
			// The file is not compared, since calibre converts and rewrites what it sends.
			sure = uuid != "" && book.uuid == uuid
			c := identity.Candidate{Names: book.Names, SameID: sure, Vouched: sure, Content: identity.Incomparable}
			if verdict, _ := identity.Decide(identity.Entry{Names: j.names()}, []identity.Candidate{c}); verdict != identity.NewWork && r.lengthOf(book.name) > 0 && r.mayStandFor(book.name, j) {
				return book.name, sure
			}
		}
	}
	return "", false
}

// mayStandFor is true of a copy that no record has, or only that of another source's entry.
func (r *run) mayStandFor(name string, j *job) bool {
	free, _ := r.available(ownersFile(name).stem(), j.key)
	_, shared := r.otherSourcesRecordOf(name)
	return free || shared
}

func (r *run) otherSourcesRecordOf(name string) (k keyed, found bool) {
	k.key, _, _ = stems.Load(r.db, safefile.Fold(ownersFile(name).stem()))
	k.record, _, _ = records.Load(r.db, k.key)
	_, own := k.Sources[r.source.ID]
	return k, k.isOwners() && !own && !r.matches.isTaken(k.key)
}

func (s *Shelf) calibreHas(name string) bool {
	return len(s.searchLibrary().calibre.index.find(number(safefile.Fold(name)))) > 0
}
