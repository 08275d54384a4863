package reader

import (
	"crypto/md5"
	"fmt"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
)

// TestCutRightAfterEachCommand compares what the reader saw before each cut with what is on the disk after it.
func TestCutRightAfterEachCommand(t *testing.T) {
	packages := emulator.Files{"packages/readersync-kobo4.zip": kobo4Package(t)}
	s := newScenario(t, emulator.Options{Root: packages})
	address := emulator.Reachable(s.site.URL)
	s.site.Put("/single.epub", testkit.EPUB("Single"))
	cutAfter := func(command string) {
		t.Helper()
		// Nothing may reach the disk by the mere passing of time.
		seen := s.Must("echo 0 >/proc/sys/vm/dirty_writeback_centisecs && { " + command + "; } >&2 && cd /mnt/onboard && find . -type f -exec md5sum {} +")
		s.Cut()
		var kept []string
		for name, data := range s.Drive.Files() {
			kept = append(kept, fmt.Sprintf("%x  ./%s\n", md5.Sum(data), name))
		}
		// An empty lock need not last.
		notLock := func(lines []string) []string {
			return slices.Sorted(slices.Values(slices.DeleteFunc(lines, func(line string) bool { return strings.HasSuffix(line, "lock\n") })))
		}
		if got, want := notLock(kept), notLock(slices.Collect(strings.Lines(seen))); !slices.Equal(got, want) || s.breaks() != "" {
			t.Fatalf("after %s the disk holds\n%s\nwant\n%s\n%s", command, got, want, s.breaks())
		}
		s.PowerOn()
		s.Mount()
	}
	s.firstDay()
	cutAfter("readersync sync")
	s.wantInStep()
	s.secondDay()
	cutAfter("readersync sync")
	s.wantInStep()
	s.Put("/root/more.opml", []byte(testkit.OPML(`<outline text="More" xmlUrl="`+address+`/more"/>`)))
	s.Must("sync")
	for _, command := range []string{
		"readersync restore 'Number 1'",
		"readersync fetch " + address + "/single.epub",
		"readersync add --offline " + address + "/other --name Other",
		"readersync import /root/more.opml",
		"readersync remove Other",
		"readersync check --files",
		// Without this folder the machine is a PC that has a Kobo connected.
		"rmdir /usr/local/Kobo && sync && readersync install --package /packages --library /mnt/onboard",
		"readersync uninstall --library /mnt/onboard",
	} {
		cutAfter(command)
	}
}

func TestPassWithTheSystemCallsOfOldKernels(t *testing.T) {
	s := newScenario(t, emulator.Options{})
	for i, day := range []func(){s.firstDay, s.secondDay} {
		day()
		s.Must("guest kernel " + []string{"2.6.35", "3.0"}[i] + " readersync sync")
		s.wantInStep()
	}
}
