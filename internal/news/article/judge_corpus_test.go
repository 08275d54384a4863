package article

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/web"
)

// realPages takes the content of the corpus's pages that give a title and a
// description of themselves, as their feeds would.
func realPages(t *testing.T) (pages []fetched) {
	names, err := filepath.Glob(testkit.Corpus(t, "extraction") + "/*/html/*")
	testkit.Must(t, err)
	for _, name := range names {
		data, err := os.ReadFile(name)
		testkit.Must(t, err)
		var body io.Reader = bytes.NewReader(data)
		if strings.HasSuffix(name, ".gz") {
			body, err = gzip.NewReader(body)
			testkit.Must(t, err)
		}
		address := &url.URL{Scheme: "https", Host: "site.test", Path: "/" + filepath.Base(name)}
		page, err := new(Editor).start(Story{}).read(context.Background(), &web.Response{Body: io.NopCloser(body), URL: address, ContentType: "text/html"})
		if err == nil && page.page.Title != "" && len(page.description) > 40 {
			pages = append(pages, page)
		}
	}
	return pages
}

func TestJudgeOnRealPages(t *testing.T) {
	if testing.Short() {
		t.Skip("it reads the corpus")
	}
	pages := realPages(t)
	takes := func(title, summary string, page fetched) (bool, error) {
		return new(Editor).start(Story{Title: title, Summary: summary, URL: page.location.String()}).judge(&page)
	}
	counts := map[string]int{}
	for i, page := range pages {
		title, summary := page.page.Title, page.description
		renamed := page
		renamed.titles, renamed.description = []string{"Quite another headline"}, ""
		for form, try := range map[string]func() (bool, error){
			"as the feed has it":  func() (bool, error) { return takes(title, summary, page) },
			"by its title alone":  func() (bool, error) { return takes(title, "", page) },
			"by its opening":      func() (bool, error) { return takes(title, excerpt(openingText(page.body), 250), page) },
			"under another title": func() (bool, error) { return takes(title, summary, renamed) },
		} {
			if taken, fault := try(); taken {
				counts[form]++
			} else {
				t.Logf("%s, %s: %d words refused: %.60v", page.location.Path, form, page.words, fault)
				if form == "as the feed has it" {
					t.Logf("   %s\n   %s", summary, plainText(page.body...))
				}
			}
		}
		for step := 1; step <= 20; step++ {
			other := pages[(i+step)%len(pages)]
			if taken, _ := takes(other.page.Title, other.description, page); taken {
				counts["for another story"]++
				t.Logf("%s (%d) taken for %q %q", page.location.Path, page.words, other.page.Title, other.description)
			}
		}
	}
	fmt.Println(len(pages), counts)
}
