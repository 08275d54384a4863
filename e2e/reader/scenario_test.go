package reader

import (
	"bytes"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
	"readersync/internal/testkit/site"
)

const (
	shelfFolder = "Books/Home/"
	opmlName    = "readersync.opml"
	// largeBook is flushed and bookmarked while it downloads.
	largeBook = 11
	// noWriteback begins a command whose writes must not reach the disk by the mere passing of time, however slow the host.
	noWriteback = "echo 0 >/proc/sys/vm/dirty_writeback_centisecs && "
)

// scenario is a catalog and a feed, and a reader that syncs them and has files of its owner's.
type scenario struct {
	*emulator.Reader
	t      *testing.T
	site   *site.Site
	owners emulator.Files
	// wanted is what the library should hold once it is in step with the site.
	wanted wanted
}

type wanted struct {
	books   emulator.Files
	stories []string
}

func newScenario(t *testing.T, o emulator.Options) *scenario {
	t.Helper()
	s := &scenario{t: t, site: site.New(t)}
	opml := testkit.OPML(s.site.Outline("Home", "/shelf", `mirror="true"`) + s.site.Outline("Paper", "/news", `fulltext="never"`))
	s.owners = emulator.Files{
		opmlName:                      []byte(emulator.Reachable(strings.Replace(opml, "</head>", `<rs:defaults screen="120x160"/></head>`, 1))),
		shelfFolder + "My notes.txt":  testkit.Noise(200, 20_000),
		"Books/A book of my own.epub": testkit.EPUB("My own", testkit.Member{Name: "pad", Data: testkit.Noise(201, 90_000)}),
	}
	drive := maps.Clone(s.owners)
	maps.Copy(drive, o.Drive)
	o.Servers, o.Drive = []string{s.site.URL}, drive
	s.Reader = emulator.Boot(t, o)
	s.site.Put("/cover", testkit.JPEG(60, 90))
	return s
}

func book(number, revision int) site.Book {
	b := site.Book{ID: fmt.Sprint(number), Title: fmt.Sprint("The Book of Number ", number), Author: "Ann Example", Revision: revision}
	size := 7000 + 2500*number + revision
	if number%4 == 0 {
		b.Extra = `<link rel="http://opds-spec.org/image" href="/cover"/>`
	}
	if number == largeBook {
		size = 2<<20 + 100_000
	}
	b.Data = testkit.EPUB(b.Title, testkit.Member{Name: "pad", Data: testkit.Noise(byte(2*number+revision), size)})
	return b
}

func nameOf(b site.Book) string { return shelfFolder + b.Author + " - " + b.Title + ".epub" }

func (s *scenario) publish(stories int, books ...site.Book) {
	s.wanted = wanted{books: emulator.Files{}}
	for _, b := range books {
		s.wanted.books[nameOf(b)] = b.Data
	}
	var items []string
	for n := range stories {
		items, s.wanted.stories = append(items, site.Story(fmt.Sprint(n), site.Day(n))), append(s.wanted.stories, fmt.Sprint(n))
	}
	s.site.Catalog("/shelf", books...)
	s.site.Put("/news", site.RSS(items...))
}

func (s *scenario) firstDay() {
	s.publish(2, book(1, 0), book(2, 0), book(3, 0), book(4, 0), book(5, 0), book(6, 0))
}

func (s *scenario) secondDay() { s.secondDayWith(book(10, 0)) }

// secondDayWith removes two books, replaces two, adds four, and has new stories.
func (s *scenario) secondDayWith(last site.Book) {
	s.publish(4, book(3, 1), book(4, 1), book(5, 0), book(6, 0), book(7, 0), book(8, 0), book(9, 0), last)
}

// visible leaves out what readersync and the reader keep for themselves, and the unused clusters that fsck.vfat makes into files.
func visible(files emulator.Files) emulator.Files {
	maps.DeleteFunc(files, func(name string, _ []byte) bool {
		return strings.HasPrefix(name, ".") || strings.HasSuffix(name, ".REC") || name == "readersync-status.log"
	})
	return files
}

// differences lists how the drive falls short: every book, edition and file of
// the owner's must be whole and there once, and nothing else.
func (s *scenario) differences() (found []string) {
	files, expected := visible(s.Drive.Files()), maps.Clone(s.wanted.books)
	maps.Copy(expected, s.owners)
	var stories []string
	for name, data := range files {
		switch want, known := expected[name]; {
		case strings.HasPrefix(name, "News/Paper/") && len(data) > 0:
			stories = append(stories, testkit.Headlines(s.t, data)...)
		case !known:
			found = append(found, fmt.Sprintf("%s (%d bytes) should not be there", name, len(data)))
		case !bytes.Equal(data, want):
			found = append(found, fmt.Sprintf("%s differs: %d bytes, want %d", name, len(data), len(want)))
		}
		delete(expected, name)
	}
	for name := range expected {
		found = append(found, name+" is missing")
	}
	if slices.Sort(stories); !slices.Equal(stories, s.wanted.stories) {
		found = append(found, fmt.Sprintf("the editions tell %q, want %q", stories, s.wanted.stories))
	}
	return found
}

func (s *scenario) wantInStep() {
	s.t.Helper()
	if found := s.differences(); len(found) > 0 {
		s.t.Fatal(strings.Join(found, "\n"))
	}
}

// harmless is what fsck.vfat says of a drive that was not unmounted, or has clusters that no file needs.
var harmless = regexp.MustCompile(`(?m)^(fsck\.fat |Dirty bit| +Automatically removing|There are differences|This is mostly|  65:|  Not automatically|` +
	`Orphaned long file name|  Auto-deleting|Long filename fragment|  \(Maybe the start bit|  Not auto-correcting|` +
	`FATs differ|  Using first|Reclaimed |Free cluster summary|  Auto-correcting|Leaving filesystem|/.*\.img: |` +
	`/.*\n  File size is \d+ bytes, cluster chain length is > .*\n  Truncating).*\n`)

// breaks returns what fsck.vfat finds that can harm a file, or make the drive read-only.
func (s *scenario) breaks() string {
	return strings.TrimSpace(harmless.ReplaceAllString(s.Drive.Check(), ""))
}
