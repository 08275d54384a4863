package shelf_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

// work is a book whose file does not depend on its id.
func work(id, title string) site.Book {
	return site.Book{ID: id, Title: title, Data: testkit.EPUB(title)}
}

func (s shelf) remove(t *testing.T, name string) {
	t.Helper()
	testkit.Must(t, os.Remove(s.Path(name)))
}

func (s shelf) must(t *testing.T, command string, args ...string) testkit.Result {
	t.Helper()
	result := s.Run(t, command, args...)
	if result.Code != 0 {
		t.Fatal(result)
	}
	return result
}

func (s shelf) holdsJust(t *testing.T, books ...site.Book) {
	t.Helper()
	var names []string
	for _, book := range books {
		s.holds(t, book)
		names = append(names, name(book))
	}
	slices.Sort(names)
	testkit.Equal(t, slices.DeleteFunc(s.Files(t), func(file string) bool { return strings.Contains(file, ".sdr/") }), names...)
}

// rezip packs the same members compressed, with another time and edited if edit says so.
func rezip(t *testing.T, data []byte, edit *strings.Replacer) []byte {
	t.Helper()
	in, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	testkit.Must(t, err)
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for i, member := range in.File {
		r, err := member.Open()
		testkit.Must(t, err)
		text, err := io.ReadAll(r)
		testkit.Must(t, err)
		w, err := archive.CreateHeader(&zip.FileHeader{Name: member.Name, Method: uint16(min(i, 1)) * zip.Deflate, Modified: time.Now()})
		testkit.Must(t, err)
		_, err = edit.WriteString(w, string(text))
		testkit.Must(t, err)
	}
	testkit.Must(t, archive.Close())
	return out.Bytes()
}

func TestReusedIDsOverwriteNothingEvenUnderTheSameDate(t *testing.T) {
	testkit.Slow(t)
	emma, dracula, ulysses := work("1", "Emma"), work("2", "Dracula"), work("2", "Ulysses")
	s := filled(t, "", emma, dracula)
	s.Catalog("/shelf", work("1", "Dracula"), ulysses)
	s.Sync(t).Want(t, 0, counts{Added: 1})
	s.holdsJust(t, emma, dracula, ulysses)
	s.Count("/")
	s.Configure(t, s.Outline("Home", "/shelf", mirror))
	s.Sync(t).Want(t, 0, counts{Removed: 1})
	s.holdsJust(t, dracula, ulysses)
	s.downloads(t, 0)
}

func TestNewBookUnderADeletedOnesIDArrives(t *testing.T) {
	emma, dracula := work("1", "Emma"), work("1", "Dracula")
	s := filled(t, "", emma)
	s.remove(t, name(emma))
	s.Catalog("/shelf", dracula, work("2", "Emma"))
	s.Sync(t).Want(t, 0, counts{Added: 1})
	s.holdsJust(t, dracula)
}

func TestNewIDsTakeOverTheRecords(t *testing.T) {
	testkit.Slow(t)
	books := []site.Book{work("a", "Kept"), work("b", "Deleted"), work("c", "Stamped"), work("d", "Retitled"), work("e", "Dropped")}
	s := filled(t, mirror, books...)
	s.remove(t, name(books[1]))
	again := []site.Book{work("v", "Kept"), work("w", "Deleted"), work("x", "Stamped"), {ID: "y", Title: "Another title", Data: books[3].Data}}
	for _, stamped := range []int{1, 2} {
		again[stamped].Data = rezip(t, again[stamped].Data, strings.NewReplacer("test:", "uuid:new-"))
	}
	s.Catalog("/shelf", again...)
	s.Sync(t).Want(t, 0, counts{Removed: 1})
	s.holdsJust(t, books[0], books[2], books[3])
	s.Count("/")
	s.Catalog("/shelf", again[1:]...)
	s.Sync(t).Want(t, 0, counts{Removed: 1})
	s.downloads(t, 0)
}

func TestReimportOfMoreBooksThanFitInMemory(t *testing.T) {
	testkit.Slow(t)
	books := make([]site.Book, 300)
	for i := range books {
		books[i] = work(fmt.Sprint("old", i), fmt.Sprint("Book ", i))
	}
	s := filled(t, mirror+` limit="all"`, books...)
	for i := range books {
		books[i].ID = fmt.Sprint("new", i)
	}
	s.Catalog("/shelf", books...)
	s.Sync(t).Want(t, 0, counts{})
	s.downloads(t, len(books))
	s.Sync(t).Want(t, 0, counts{})
	s.downloads(t, 0)
}

func TestReimportWithLengthsCostsNoDownload(t *testing.T) {
	s := newShelf(t, "")
	data := testkit.EPUB("Emma", testkit.Member{Name: "picture.png", Data: testkit.Noise(1, 20_000)})
	for pass, id := range []string{"old", "new"} {
		entry := site.Book{ID: id, Title: "Emma", Author: "Ann"}.Entry()
		s.Put("/shelf", site.CatalogPage("Shelf", strings.Replace(entry, " href=", fmt.Sprintf(` length="%d" href=`, len(data)), 1)))
		s.Put("/files/"+id, data)
		s.Sync(t).Want(t, 0, counts{Added: 1 - pass})
		s.downloads(t, 1-pass)
	}
}

func TestFailedDownloadDuringAReimportRemovesNothing(t *testing.T) {
	testkit.Slow(t)
	s := filled(t, mirror, work("1", "Emma"), work("2", "Dracula"))
	s.Catalog("/shelf", work("3", "Emma"), work("4", "Dracula"))
	s.Handle("/files/4", nil)
	s.Sync(t).Want(t, 3, counts{Failed: 1})
}

func TestNamesakeUnderANewIDIsAnotherBook(t *testing.T) {
	testkit.Slow(t)
	s := filled(t, "", site.Book{ID: "1", Title: "Daily", Author: "Desk"})
	s.Catalog("/shelf", site.Book{ID: "2", Title: "Daily", Author: "Desk"})
	s.Sync(t).Want(t, 0, counts{Added: 1})
}

func TestBookThatIsListedUnderTwoIDsForAWhileIsOneFile(t *testing.T) {
	testkit.Slow(t)
	old, again := work("old", "Emma"), work("new", "Emma")
	s := filled(t, mirror, old)
	for downloads, listed := range [][]site.Book{{again, old}, {again, old}, {again}, {again}} {
		s.Catalog("/shelf", listed...)
		s.Sync(t).Want(t, 0, counts{})
		s.downloads(t, max(1-downloads, 0))
		s.holdsJust(t, old)
	}
	s.remove(t, ".readersync/state.db")
	s.Catalog("/shelf", again, old)
	s.Sync(t).Want(t, 0, counts{})
}

func TestEntriesThatShareAnIDAreToldApart(t *testing.T) {
	testkit.Slow(t)
	s := newShelf(t, mirror)
	entry := func(id, title, link string) string {
		return fmt.Sprintf(`<entry>%s<title>%s</title><link rel="http://opds-spec.org/acquisition" type="application/epub+zip" href="/files/get?%s"/></entry>`, id, title, link)
	}
	s.Handle("/files/get", func(w http.ResponseWriter, r *http.Request) { w.Write(testkit.EPUB(r.FormValue("token"))) })
	entries := []string{
		entry("", "Emma", "token=A1"), entry("", "Dracula", "token=B2"),
		entry("<id>7</id>", "Ulysses", "token=C3&amp;from=authors"), entry("<id>7</id>", "Ulysses", "token=C3&amp;from=tags"),
	}
	for _, added := range []int{3, 0} {
		s.Put("/shelf", site.CatalogPage("Shelf", strings.Join(entries, "")))
		s.Sync(t).Want(t, 0, counts{Added: added})
		slices.Reverse(entries)
	}
	testkit.Equal(t, s.Files(t), "Books/Home/Dracula.epub", "Books/Home/Emma.epub", "Books/Home/Ulysses.epub")
}

func TestNewWrappingLeavesTheReadersFileAlone(t *testing.T) {
	testkit.Slow(t)
	stamp := strings.NewReplacer("</metadata>", `<meta property="dcterms:modified">2024-01-01T10:00:00Z</meta></metadata>`)
	books := []site.Book{work("1", "Unread"), work("2", "Started"), {ID: "3", Title: "Built anew", Data: rezip(t, testkit.EPUB("Built anew"), stamp)}}
	s := filled(t, "", books...)
	s.startReading(t, books[1])
	again := slices.Clone(books)
	for i := range again {
		again[i].Revision, again[i].Data = 1, rezip(t, again[i].Data, strings.NewReplacer("2024-01-01T10", "2025-02-03T11"))
	}
	s.Catalog("/shelf", again...)
	s.Sync(t).Want(t, 0, counts{})
	s.holdsJust(t, books...)
	s.remove(t, name(books[1]))
	s.Sync(t).Want(t, 0, counts{})
	s.downloads(t, len(books))
}

func TestFetchKnowsAFileByItsContent(t *testing.T) {
	testkit.Slow(t)
	s := filled(t, "", work("1", "Emma"))
	for _, step := range []struct{ token, title, want string }{
		{"A1", "Dracula", "1 added"}, {"B2", "Ulysses", "1 added"}, {"C3", "Dracula", "nothing new"},
		{"D4", "Emma", "nothing new"}, {"A1", "Dracula", "nothing new"}, {"A1", "Persuasion", "1 added"},
	} {
		s.Put("/download", testkit.EPUB(step.title))
		testkit.Contains(t, s.must(t, "fetch", s.URL+"/download?token="+step.token).Stdout, step.want)
	}
	if files := s.Files(t); len(files) != 4 {
		t.Errorf("files %q", files)
	}
}

func TestEnclosureThatIsAnnouncedAgainIsOneFile(t *testing.T) {
	testkit.Slow(t)
	s := newShelf(t, `fulltext="never"`)
	s.Put("/emma.epub", testkit.EPUB("Emma"))
	s.Put("/moved/emma.epub", testkit.EPUB("Emma"))
	for id, link := range []string{"/emma.epub", "/moved/emma.epub"} {
		s.Put("/shelf", site.RSS(site.Story(fmt.Sprint(id), site.Day(id), `<enclosure type="application/epub+zip" url="`+link+`"/>`)))
		s.Sync(t)
	}
	if books, err := os.ReadDir(s.Path("Books/Home")); len(books) != 1 {
		t.Errorf("books %v, %v", books, err)
	}
}
