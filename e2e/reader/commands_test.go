package reader

import (
	"crypto/md5"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
)

// The page is not in a reader's build. It writes through the same code as these commands.
func TestCutRightAfterEachCommand(t *testing.T) {
	s := newScenario(t, emulator.Options{Root: emulator.Files{"packages/readersync-kobo4.zip": kobo4Package(t)}})
	address := emulator.Reachable(s.site.URL)
	s.site.Put("/single.epub", testkit.EPUB("Single"))
	s.site.Put("/listed.epub", testkit.EPUB("Listed"))
	s.Put("/root/more.opml", []byte(testkit.OPML(`<outline text="More" xmlUrl="`+address+`/more"/>`)))
	s.Put("/root/Tale.epub", testkit.EPUB("Tale"))
	s.Must("sync")
	for _, day := range []func(){s.firstDay, s.secondDay} {
		day()
		s.cutAfter("readersync sync")
		s.wantInStep()
	}
	for _, command := range []string{
		"readersync restore 'Number 1'",
		"readersync fetch " + address + "/single.epub",
		"echo " + address + "/listed.epub >/mnt/onboard/readersync.txt && sync && readersync sync",
		"readersync add --offline " + address + "/other --name Other",
		"readersync import /root/more.opml",
		"readersync remove Other",
		": >" + emulator.Quote(emulator.Library+"/"+nameOf(book(5, 0))) + " && sync && ! readersync check --files",
		"readersync doctor --write",
		"readersync convert /root/Tale.epub --to azw3 --out /mnt/onboard/Converted/Tales",
		// The demo's server draws its pictures on the reader, which on a busy host can be slow enough to fail a book.
		"readersync demo --library /mnt/onboard/Demo || [ $? = 3 ]",
		"readersync service install",
		"readersync service uninstall",
		// Without this folder the machine is a PC that has a Kobo connected.
		"rmdir /usr/local/Kobo && sync && readersync install --package /packages --library /mnt/onboard",
		"readersync uninstall --library /mnt/onboard",
	} {
		s.cutAfter(command)
	}
}

// cutAfter fails unless a command changes some file, and all that the reader saw before the cut is on its disks after it.
func (s *scenario) cutAfter(command string) {
	s.t.Helper()
	const sumSystem = "find /etc /usr/local -type f -exec md5sum {} +"
	before := s.sums(s.Must(sumSystem))
	seen := sortedSums(s.Must(noWriteback + "{ " + command + "; } >&2 && " + sumSystem + " && cd /mnt/onboard && find . -type f -exec md5sum {} +"))
	s.Cut()
	broken := s.breaks()
	s.PowerOn()
	if kept := s.sums(s.Must(sumSystem)); kept != seen || kept == before || broken != "" {
		s.t.Fatalf("after %s the disks hold\n%s\nwant\n%s\nand held\n%s\n%s", command, kept, seen, before, broken)
	}
	s.Mount()
}

// sums adds to md5sum's lines those of the files that have reached the drive.
func (s *scenario) sums(lines string) string {
	for name, data := range s.Drive.Files() {
		lines += fmt.Sprintf("%x  ./%s\n", md5.Sum(data), name)
	}
	return sortedSums(lines)
}

// sortedSums leaves out locks, which need not last.
func sortedSums(lines string) string {
	return strings.Join(slices.DeleteFunc(slices.Sorted(strings.Lines(lines)), func(line string) bool { return strings.HasSuffix(line, "lock\n") }), "")
}

func TestPassWithTheSystemCallsOfOldKernels(t *testing.T) {
	s := newScenario(t, emulator.Options{})
	for i, day := range []func(){s.firstDay, s.secondDay} {
		day()
		s.Must("guest kernel " + []string{"2.6.35", "3.0"}[i] + " readersync sync")
		s.wantInStep()
	}
}

func TestUnchangedPassWritesLittleToTheDrive(t *testing.T) {
	const sectorsWritten = "$(awk '{print $7}' /sys/block/vdb/stat)"
	s := newScenario(t, emulator.Options{})
	s.firstDay()
	s.Must("readersync sync && sync")
	said := s.Must("before=" + sectorsWritten + " && readersync sync >&2 && sync && echo $(((" + sectorsWritten + " - before) * 512))")
	if written, err := strconv.Atoi(strings.TrimSpace(said)); err != nil || written > 64<<10 {
		t.Errorf("it wrote %s bytes", said)
	}
	t.Log(said)
}
