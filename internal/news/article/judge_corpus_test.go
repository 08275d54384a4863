package article

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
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
			page.location = cmp.Or(page.ownAddress(), address)
			pages = append(pages, page)
		}
	}
	return pages
}

func TestJudgeOnRealPages(t *testing.T) {
	testkit.Slow(t)
	pages := realPages(t)
	judge := func(title, summary string, link *url.URL, page fetched) (bool, error) {
		page.location = link
		return new(Editor).start(Story{Title: title, Summary: summary, URL: link.String()}).judge(&page)
	}
	for form, c := range map[string]struct {
		mostRefused float64
		feed        func(page *fetched) (summary string)
	}{
		"with its description": {0.02, func(page *fetched) string { return page.description }},
		"with its opening":     {0.02, func(page *fetched) string { return excerpt(openingText(page.body), 250) }},
		"with its title alone": {0.02, func(*fetched) string { return "" }},
		"under another title": {0.05, func(page *fetched) (summary string) {
			summary, page.titles, page.description = page.description, []string{"Quite another headline"}, ""
			return summary
		}},
	} {
		refused := 0
		for _, page := range pages {
			summary := c.feed(&page)
			if _, fault := judge(page.page.Title, summary, page.location, page); fault != nil {
				refused++
			}
		}
		if t.Logf("%s: %d of %d refused", form, refused, len(pages)); float64(refused) > c.mostRefused*float64(len(pages)) {
			t.Errorf("%s: too many are refused", form)
		}
	}
	const others = 4
	mistaken := 0
	for i, page := range pages {
		for step := 1; step <= others; step++ {
			other := pages[(i+step)%len(pages)]
			if taken, _ := judge(other.page.Title, other.description, other.location, page); taken {
				mistaken++
			}
		}
	}
	if t.Logf("taken for another story: %d of %d", mistaken, others*len(pages)); len(pages) < 100 || 200*mistaken > others*len(pages) {
		t.Error("too many are mistaken")
	}
}
