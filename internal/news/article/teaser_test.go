package article_test

import (
	"strings"
	"testing"

	"readersync/internal/news/article"
)

func TestASummaryHasNoAddressOrReadMore(t *testing.T) {
	for text, want := range map[string]string{
		"Continue reading...":                       "",
		"The heron is back. pic.example.org/a1B2":   "The heron is back.",
		"Rated 3.5/10, and built on Node.js/React.": "Rated 3.5/10, and built on Node.js/React.",
	} {
		if got := prepare(article.Story{Title: "A post", Summary: text}).Summary; got != want {
			t.Errorf("%q gave %q", text, got)
		}
	}
}

func TestAClosingLineThatOnlyLeadsToTheStoryIsLeftOut(t *testing.T) {
	for _, footer := range []string{`<p><a href="https://blog.test/linked/1">★</a></p>`, `<p><a href="/story">Read more of this story</a> at Valley Post.</p>`} {
		story := newWebSite(t).story(millTitle, millReport+footer)
		if strings.Contains(footer, "blog.test") {
			story.Base = "https://blog.test/"
		}
		if a := prepare(story); render(a.Body) != millReport {
			t.Errorf("got %s", render(a.Body))
		}
	}
}
