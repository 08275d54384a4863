package page

import (
	"bytes"
	"fmt"
	"image/jpeg"
	"net/http"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

const (
	password  = "tide and time 9"
	sourceKey = "S0urc3K3y4Ann77"
	linkKey   = "L1nkK3y4Ann88"
	markup    = `<img src=x onerror="document.title='broken'"> & <b>Bold</b>`
)

func withCover(book site.Book) site.Book {
	book.Extra = `<link rel="http://opds-spec.org/image" type="image/jpeg" href="/cover?sig=` + linkKey + `"/>`
	return book
}

// privateCatalog has a login and keys, and no list of its own to sync.
func privateCatalog(t *testing.T) (address string) {
	s := site.New(t)
	put := func(path string, data []byte) {
		s.Handle(path, func(w http.ResponseWriter, r *http.Request) {
			if user, given, _ := r.BasicAuth(); user != "ann" || given != password {
				w.Header().Set("WWW-Authenticate", `Basic realm="books"`)
				w.WriteHeader(http.StatusUnauthorized)
				return
			}
			site.File(data)(w, r)
		})
	}
	link := func(rel, path, more string) string {
		return fmt.Sprintf(`<link rel="%s" type="application/atom+xml;profile=opds-catalog" href="%s?sig=%s" %s/>`, rel, path, linkKey, more)
	}
	folder := func(title, path string) string {
		return "<entry><id>" + path + "</id><title>" + title + "</title>" + link("subsection", path, "") + "</entry>"
	}
	books := site.Books(4)
	for i := range books {
		books[i] = withCover(books[i])
		put("/files/"+books[i].ID, books[i].Bytes())
	}
	forSale := `<entry><id>sale</id><title>Dear ` + sourceKey + `</title><link rel="http://opds-spec.org/acquisition/buy" type="text/html" href="/buy"/></entry>`
	put("/cover", append(testkit.JPEG(600, 900), "<script>trailer</script>"...))
	put("/opds", []byte(`<feed xmlns="http://www.w3.org/2005/Atom"><title>Attic</title>`+
		`<link rel="search" type="application/atom+xml" href="/find?q={searchTerms}"/>`+folder("Poems", "/poems")+folder("Plays", "/plays")+"</feed>"))
	put("/poems", site.CatalogPage("Poems", link("next", "/poems/2", "")+
		link("http://opds-spec.org/facet", "/plays", `title="Staged" opds:facetGroup="Kind"`)+books[0].Entry()+forSale))
	put("/poems/2", site.CatalogPage("Poems", books[1].Entry()))
	put("/plays", site.CatalogPage("Plays", books[2].Entry()))
	put("/find", site.CatalogPage("Found", books[3].Entry()))
	return s.URL + "/opds?apikey=" + sourceKey
}

func TestWalkACatalogBehindALogin(t *testing.T) {
	testkit.Slow(t)
	library := emptyLibrary(t)
	o := open(t, library)
	root := o.add(privateCatalog(t)).says("asks for a login").
		press("Log in", "user", "ann", "password", "not this one 5").says("did not accept").
		press("Log in", "password", password).says("several lists")
	root.press("Sync this").says("no list of books of its own")

	poems := root.follow("Poems")
	testkit.Equal(t, poems.texts(".covers h3"), "Book 1", "Dear ***")
	testkit.Equal(t, poems.texts(".covers button"), "Get")
	cover := o.get(attribute(poems.all(".cover img")[0], "src"))
	if size, err := jpeg.DecodeConfig(bytes.NewReader(cover.body)); err != nil || size.Width != 320 || bytes.Contains(cover.body, []byte("trailer")) {
		t.Errorf("the cover was not made anew: %+v, %v", size, err)
	}
	poems.follow("Staged").says("Book 3").follow("Poems").says("Book 1")
	second := poems.follow("Next page")
	second.press("Get Book 2").settled().says("1 added").follow("Back to the catalog").says("Book 2")
	testkit.Equal(t, library.Files(t), "Books/Attic/Book 2.epub")

	second.press("Sync this").says("Added “Attic - Poems”")
	o.sync().says("1 added")

	// A stored source's login serves to browse, to get a book and to add another list.
	root = o.get("./").follow("Browse Attic - Poems")
	root.follow("Plays").press("Get Book 3").settled().says("1 added")
	root.follow("Plays").press("Search", "q", "four").says("Book 4").press("Sync this").says("Added", "four")
	o.sync().says("1 added")
	testkit.Contains(t, opmlOf(t, library), `path="Poems"`, `query="four"`)
	testkit.Equal(t, []string{fmt.Sprint(len(library.Files(t)), len(o.get("shelf").all(`img[src^="data:image/jpeg"]`)))}, "4 4")
	o.get("./").follow("Options for Attic - Poems")
	o.neverSaw(password, "not this one 5", sourceKey, linkKey)
}

func TestABookGotByHandIgnoresFiltersAndOutlastsMirror(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	s.Catalog("/shelf", site.Books(3)...)
	library := testkit.NewLibrary(t, s.Outline("Home", "/shelf", `type="opds" mirror="true" exclude="Book 1"`))
	o := open(t, library)
	o.get("./").follow("Browse Home").press("Get Book 1").settled().says("1 added")
	o.get("./").follow("Browse Home").press("Get Book 2").settled().says("1 added")
	o.sync().says("1 added.")
	s.Catalog("/shelf", site.Books(3)[2:]...)
	o.sync().says("nothing new")
	testkit.Equal(t, library.Files(t), "Books/Home/Book 1.epub", "Books/Home/Book 2.epub", "Books/Home/Book 3.epub")
}

func TestShelfAndTrash(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	books := site.Books(62)
	s.Catalog("/shelf", books...)
	library := testkit.NewLibrary(t, s.Outline("Home", "/shelf", `mirror="true"`))
	o := open(t, library)
	o.get("shelf").says("The shelf is empty").follow("Trash").says("The trash is empty")
	o.sync().says("62 added")
	shelf := o.get("shelf").says("62 titles")
	testkit.Equal(t, shelf.follow("Next page").texts("h3"), "Book 8", "Book 9")
	testkit.Equal(t, shelf.press("Search", "q", "book 61").texts("h3"), "Book 61")
	shelf.press("Search", "q", "dragons").says("Nothing matches")
	o.get("shelf?page=99999999999999").says("Book 9")

	s.Catalog("/shelf", books[1:]...)
	o.sync().says("1 removed")
	trash := o.get("trash")
	trash.press("Restore Book 1").says("is back on the shelf", "The trash is empty")
	trash.press("Restore Book 1").says("put back already")
	testkit.Contains(t, strings.Join(library.Files(t), "\n"), "Books/Home/Book 1.epub")
}
