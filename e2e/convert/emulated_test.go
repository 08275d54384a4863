package convert_test

import (
	"bytes"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
	"readersync/internal/testkit/samplebooks"
)

func TestTheReaderConvertsLongBooksInLittleMemory(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	const limit = 40 << 10 // kilobytes
	paragraph := "<p>" + strings.Repeat("The tide turned the wheel all night. ", 27) + "</p>\n"
	long := samplebooks.EPUB{Files: []testkit.Member{samplebooks.Page("a.xhtml", "", strings.Repeat(paragraph, 20<<20/len(paragraph)))}}
	books := emulator.Files{"novel.epub": readFile(t, testkit.Corpus(t, "books", "war-and-peace.epub")), "long.epub": long.Bytes()}
	reader := emulator.Boot(t, emulator.Options{Drive: books})
	for name, data := range books {
		result, usage := reader.Measure("readersync convert --to azw3 " + emulator.Library + "/" + name)
		if t.Logf("%s: %d KB, %v of CPU", name, usage.PeakKilobytes, usage.CPU); result.Code != 0 || usage.PeakKilobytes > limit {
			t.Fatal(result)
		}
		// What the outside readers accept from a PC, they accept from 32-bit ARM.
		f, converted := newFolder(t, samplebooks.File(name, data)), strings.Replace(name, ".epub", ".azw3", 1)
		if f.convert(t, 0, name); !bytes.Equal(reader.Drive.Files()[converted], readFile(t, f.path(converted))) {
			t.Errorf("%s differs from a PC's", converted)
		}
	}
}
