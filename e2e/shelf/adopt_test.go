package shelf_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func TestLostStateFindsTheBooksWhereverTheyAre(t *testing.T) {
	for change, c := range map[string]struct {
		before, name, after string
		removed             int
	}{
		"a new name for the source": {"", "Attic", "", 1},
		"a new folder and pattern":  {"", "Home", `folder="Shelf/{author}" name="{title} ({year})"`, 1},
		// Nothing shows that such a folder is not the owner's.
		"an old folder and pattern": {`folder="Mine/Old" name="{year} {title}"`, "Home", "", 0},
	} {
		t.Run(change, func(t *testing.T) {
			books := []site.Book{work("1", "Emma"), work("2", "Dracula: A Tale")}
			s := filled(t, c.before, books...)
			files := s.Files(t)
			testkit.Must(t, os.RemoveAll(s.Path(".readersync")))
			books[1].Data = rezip(t, books[1].Data, strings.NewReplacer())
			s.Catalog("/shelf", books...)
			s.Configure(t, s.Outline(c.name, "/shelf", c.after+" "+mirror))
			s.Sync(t).Want(t, 0, counts{})
			testkit.Equal(t, s.Files(t), files...)
			s.Catalog("/shelf", books[1])
			s.Sync(t).Want(t, 0, counts{Removed: c.removed})
		})
	}
}

func TestBookThatTheOwnerFiledIsNotDoubled(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(2)
	s := filled(t, "", books...)
	testkit.Must(t, os.Rename(s.Path(name(books[0])), s.Path("My favourite.epub")))
	for _, listed := range [][]site.Book{books[1:], books} {
		s.Catalog("/shelf", listed...)
		s.Sync(t).Want(t, 0, counts{})
	}
	s.remove(t, ".readersync/state.db")
	s.Sync(t).Want(t, 0, counts{})
	testkit.Equal(t, s.Files(t), name(books[1]), "My favourite.epub")
}

func TestBooksThatCalibreSentAreNeitherDoubledNorTouched(t *testing.T) {
	testkit.Slow(t)
	const uuid = "0f8fad5b-d9cb-469f-a165-70867728950e"
	books := []site.Book{
		{ID: uuid, Title: "Retitled since", Author: "Ann Lee"}, {ID: "2", Title: "Emma", Author: "Lee, Ann"},
		{ID: "3", Title: "Poems", Author: "Bob"}, {ID: "4", Title: "Gone", Author: "Ann Lee"},
	}
	s := newShelf(t, mirror, books...)
	var sent []string
	for title, id := range map[string]string{"Dracula": uuid, "Emma": "", "Poems": "", "Gone": ""} {
		file := "Lee, Ann/" + title + ".kepub.epub"
		sent = append(sent, fmt.Sprintf(`{"thumbnail": [1, 1, "%s"], "title": %q, "uuid": %q, "authors": ["Ann Lee"], "series": null, "lpath": %q}`,
			strings.Repeat("A", 100_000), title, id, file))
		if title != "Gone" {
			s.Write(t, file, testkit.EPUB("As calibre converted "+title))
		}
	}
	s.Write(t, "metadata.calibre", []byte(`[{"title": "Emma", "authors": ["Ann Lee"], "lpath": "../outside.epub"}, 7, `+strings.Join(sent, ",")+`, {"title": "Cut sh`))
	s.Sync(t).Want(t, 0, counts{Added: 2})
	s.downloads(t, 2)
	books[0].Revision = 1
	s.remove(t, "Lee, Ann/Emma.kepub.epub")
	for _, listed := range [][]site.Book{books, books[1:]} {
		s.Catalog("/shelf", listed...)
		s.Sync(t).Want(t, 0, counts{})
	}
	testkit.Equal(t, s.Files(t),
		"Books/Home/Ann Lee - Gone.epub", "Books/Home/Bob - Poems.epub", "Lee, Ann/Dracula.kepub.epub", "Lee, Ann/Poems.kepub.epub", "metadata.calibre")
}

func TestCalibresCopyStandsForTheEntriesOfTwoServers(t *testing.T) {
	testkit.Slow(t)
	s, other := newShelf(t, "", site.Book{ID: "1", Title: "Emma", Author: "Ann"}), site.New(t)
	other.Catalog("/shelf", site.Book{ID: "7", Title: "Emma", Author: "Ann"})
	s.Configure(t, s.Outline("Home", "/shelf", "")+other.Outline("Away", "/shelf", ""))
	s.Write(t, "Ann/Emma.epub", testkit.EPUB("As calibre made it"))
	s.Write(t, "metadata.calibre", []byte(`[{"title": "Emma", "authors": ["Ann"], "lpath": "Ann/Emma.epub"}]`))
	for range 2 {
		s.Sync(t).Want(t, 0, counts{})
	}
}

func TestLostStateFindsABookUnderItsOldTitleAndInItsOldFormat(t *testing.T) {
	testkit.Slow(t)
	retitled := site.Book{ID: "1", Title: "Emma", Author: "Ann", Data: testkit.EPUB("Emma")}
	asPDF := site.Book{ID: "2", Title: "Atlas", Type: "application/pdf", Data: []byte(pdf)}
	s := filled(t, "", retitled, asPDF)
	s.remove(t, ".readersync/state.db")
	retitled.Title, retitled.Data = "Miss Woodhouse", rezip(t, retitled.Data, strings.NewReplacer("<dc:title>Emma", "<dc:title>Miss Woodhouse"))
	s.Put("/pdf", []byte(pdf))
	s.Catalog("/shelf", retitled, site.Book{ID: "2", Title: "Atlas", Extra: pdfLink})
	s.Sync(t).Want(t, 0, counts{})
}

func TestCalibresCopyOfAnotherSeriesIsAnotherBook(t *testing.T) {
	book := site.Book{ID: "1", Title: "Volume 1", Author: "Ann", Extra: `<s:Series xmlns:s="http://schema.org/" s:name="Winds" s:position="1"/>`}
	s := newShelf(t, "", book)
	s.Write(t, "Ann/Volume 1.epub", testkit.EPUB("Another work altogether"))
	s.Write(t, "metadata.calibre", []byte(`[{"uuid": "u", "title": "Volume 1", "series": "Tides", "authors": ["Ann"], "lpath": "Ann/Volume 1.epub"}]`))
	s.Sync(t).Want(t, 0, counts{Added: 1})
}
