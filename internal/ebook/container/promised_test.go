package container

import (
	"testing"

	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
)

func TestTheLinksFormatPicksFromABundle(t *testing.T) {
	fb2 := "<FictionBook><body><p>One</p></body></FictionBook>"
	bundle := testkit.Zip(file("leaflet.pdf", "%PDF-1.4\n%%EOF\n"), file("text.fb2", fb2), file("leaflet.fb2", fb2+"\n"))
	for hint, want := range map[format.Format]int{format.PDF: 1, format.FB2: 2, format.EPUB: 2, "": 2} {
		got, err := newScratch(t, bundle).books(t.Context(), t, Options{Hint: hint})
		if err != nil || len(got) != want || hint == format.PDF && (got[0].format != hint || got[0].member != "") {
			t.Errorf("promised %q: got %v, %v", hint, got, err)
		}
	}
}
