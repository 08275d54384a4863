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

// uuidIn returns the UUID in an entry id of calibre's or Calibre-Web's, or "".
func uuidIn(id string) string {
	id = strings.ToLower(id)
	if _, uuid, found := strings.Cut(id, "uuid:"); found {
		return uuid
	}
	if last := id[strings.LastIndexAny(id, ":/")+1:]; len(last) == 36 && strings.Count(last, "-") == 4 {
		return last
	}
	return ""
}

// sentByCalibre returns the name of calibre's copy of a book, or "". It is sure
// if calibre knows the book by the entry's id, and not just by its names.
func (r *run) sentByCalibre(j *job) (name string, sure bool) {
	all := &r.searchLibrary().calibre
	if len(all.books) == 0 || r.source.FileNamed || j.Subscription != "" {
		return "", false
	}
	uuid, signs := uuidIn(j.ID), []uint64{j.title}
	if uuid != "" {
		signs = []uint64{number(uuid), signs[0]}
	}
	for _, sign := range signs {
		for _, i := range all.index.find(sign) {
			book := all.books[i.at]
			// The file is not compared, since calibre converts and rewrites what it sends.
			sure = uuid != "" && book.uuid == uuid
			c := identity.Candidate{Names: book.Names, SameID: sure, Vouched: sure, Content: identity.OtherFormat}
			if verdict, _ := identity.Decide(identity.Entry{Names: j.names()}, []identity.Candidate{c}); verdict != identity.NewWork && r.isUnrecorded(book.name, j.key) {
				return book.name, sure
			}
		}
	}
	return "", false
}

func (s *Shelf) isUnrecorded(name, key string) bool {
	info, err := s.library.Stat(name)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	free, _ := s.available(ownersFile(name).stem(), key)
	return free
}

func (s *Shelf) calibreHas(name string) bool {
	return len(s.searchLibrary().calibre.index.find(number(safefile.Fold(name)))) > 0
}
