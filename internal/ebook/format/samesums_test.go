package format

import (
	"bytes"
	"io"
	"testing"

	"readersync/internal/testkit"
)

func bookWith(opf, picture string) *io.SectionReader {
	data := testkit.Zip(
		testkit.Member{Name: "OPS/art/the front.jpg", Data: []byte(picture)},
		testkit.Member{Name: "OPS/book.opf", Data: []byte(opf)},
		testkit.Member{Name: "OPS/text.xhtml", Data: []byte("<p>All of it.</p>")},
	)
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

func TestOnlyADeclaredCoverIsNoPartOfTheText(t *testing.T) {
	for opf, isCover := range map[string]bool{
		`<meta content='c' name='cover'/><item id="x" href="text.xhtml"/><item href="art/the%20front.jpg" id="c"/>`: true,
		`<item href="../OPS/art/the front.jpg" properties="cover-image"/>`:                                          true,
		`<item id="c" href="art/the%20front.jpg"/>`:                                                                 false,
		`<meta name="cover" content=`:                                                                               false,
	} {
		if same := ConversionID(bookWith(opf, "old")) == ConversionID(bookWith(opf, "new")); same != isCover {
			t.Errorf("%s: the ids are the same: %v", opf, same)
		}
	}
}

// Libraries and converted books hold these.
func TestSumsStayAsTheyAre(t *testing.T) {
	book := bookWith("<package/>", "A picture")
	members, text := Sums(book)
	if id := ConversionID(book); members != 18052153998155541364 || text != 5685813735741258201 || id != "bb5e3e3b-53c2-44d7-8041-726561646572" {
		t.Errorf("got %d, %d and %s", members, text, id)
	}
}
