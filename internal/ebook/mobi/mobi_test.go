package mobi

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/markup"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
)

func TestTheIndexListsArticlesBeneathTheirSections(t *testing.T) {
	dir := t.TempDir()
	volume, err := safefile.Open(dir)
	testkit.Must(t, err)
	defer func() { testkit.Must(t, volume.Close()) }()
	var out bytes.Buffer
	w, err := New(&out, func() (*safefile.Temp, error) { return volume.NewTemp(".") })
	testkit.Must(t, err)
	defer w.Close()
	page := book.Page{Title: "Contents", Body: slices.Values([]*markup.Node{markup.Element("p", markup.Text("Words."))})}
	testkit.Must(t, w.AddPicture(picture.Picture{Data: testkit.JPEG(8, 8)}))
	for range 3 {
		testkit.Must(t, w.AddArticle(page))
	}
	testkit.Must(t, w.Finish(book.Front{
		Title: "Morning", Cover: 1, CoverPage: page, Contents: &page,
		Sections: []book.Section{{Title: "Town", Headlines: []string{"One", "Two"}}, {Title: "Sport", Headlines: []string{"Three"}}},
	}))
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "e.mobi"), out.Bytes(), 0o644))
	testkit.Must(t, exec.Command(testkit.Program(t, "mobitool"), "-s", filepath.Join(dir, "e.mobi")).Run())
	found, _ := filepath.Glob(filepath.Join(dir, "e_markup", "*.ncx"))
	ncx, err := os.ReadFile(strings.Join(found, ""))
	testkit.Must(t, err)
	outline := strings.Join(regexp.MustCompile(`<navPoint|</navPoint|<text>\w+`).FindAllString(string(ncx), -1), "")
	outline = strings.NewReplacer("<navPoint", "(", "</navPoint", ")", "<text>", "").Replace(outline)
	if want := "Morning(Contents)(Town(One)(Two))(Sport(Three))"; outline != want {
		t.Errorf("got %s, want %s", outline, want)
	}
}
