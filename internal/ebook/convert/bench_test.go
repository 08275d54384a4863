package convert_test

import (
	"os"
	"testing"

	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/convert/converttest"
	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
)

func BenchmarkNovel(b *testing.B) {
	novel, err := os.ReadFile(testkit.Corpus(b, "books", "war-and-peace.epub"))
	testkit.Must(b, err)
	for _, f := range []format.Format{format.AZW3, format.KEPUB} {
		b.Run(string(f), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, _, err := converttest.Attempt(b.Context(), b, novel, convert.Options{To: f})
				testkit.Must(b, err)
			}
		})
	}
}
