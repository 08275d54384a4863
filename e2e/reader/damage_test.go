package reader

import (
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
)

// Reading such a file turns the drive read-only, and deleting it takes the clusters from whichever file has them by then.
func TestEntriesThatNameFreeClustersHarmNothing(t *testing.T) {
	s := newScenario(t, emulator.Options{})
	s.firstDay()
	s.Must("readersync sync && cd /mnt/onboard/.readersync && rm clean && head -c 50000 /dev/urandom >partial/leftover.part")
	s.Unmount()
	for _, pattern := range []string{
		".readersync/partial/*", ".readersync/pages/*/*", ".readersync/sources.json", ".readersync/thumbs.db", "readersync-status.log",
		nameOf(book(3, 0)), nameOf(book(5, 0)), "News/Paper/*", ".kobo-images/*/*/*",
	} {
		s.Drive.FreeClusters(pattern)
	}
	s.Mount()
	// It takes some of the clusters, and leaves the others free.
	s.owners["Later.txt"] = testkit.Noise(203, 60_000)
	s.Put(emulator.Library+"/Later.txt", s.owners["Later.txt"])
	s.secondDay()
	result := s.Run("readersync sync && grep 'onboard vfat rw' /proc/mounts")
	if result.Code != 0 {
		t.Fatal(result)
	}
	testkit.Contains(t, result.Stderr, "the drive has errors", "fsck.vfat")
	s.Unmount()
	s.wantInStep()
}
