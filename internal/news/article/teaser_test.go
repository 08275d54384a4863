package article_test

import (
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
