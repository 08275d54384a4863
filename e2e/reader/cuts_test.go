package reader

import (
	"bytes"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
)

var (
	cuts = flag.Int("cuts", 12, "how many cuts in mid-pass to recover from")
	seed = flag.Uint64("seed", 1, "what chooses the cuts")
)

// cutsPerRecording bounds how often one pass is used, as no two order their writes alike.
const cutsPerRecording = 25

// TestCutsInMidPass records a first pass, and a later one that adds, replaces
// and removes. It checks the drive after every write, and recovers from some.
func TestCutsInMidPass(t *testing.T) {
	random := rand.New(rand.NewPCG(*seed, 0))
	var total tally
	for left := *cuts; left > 0; left -= 2 * cutsPerRecording {
		s, rounds := newScenario(t, emulator.Options{}), min(left, 2*cutsPerRecording)
		s.Unmount()
		s.firstDay()
		s.cutPass(random, rounds/3, &total)
		// The large book makes each recovery several times as slow.
		if s.secondDay(); left == *cuts {
			s.secondDayWith(book(largeBook, 0))
		}
		s.cutPass(random, rounds-rounds/3, &total)
		s.Cut()
	}
}

type tally struct{ WritesChecked, CutsWithFsck, GoodWithFsck, CutsWithout, GoodWithout int }

// cutPass leaves the drive as the undisturbed pass does.
func (s *scenario) cutPass(random *rand.Rand, rounds int, total *tally) {
	before := visible(s.Drive.Files())
	recording := s.Record(noWriteback + "readersync sync")
	s.wantInStep()
	after := visible(s.Drive.Files())
	recording.ReplayEach(s.Drive, func(writes int) {
		total.WritesChecked++
		s.checkMoment(writes, before, after)
	})
	s.PowerOn()
	for range rounds {
		writes, repair := 1+random.IntN(recording.Writes()), total.CutsWithFsck < total.CutsWithout
		recording.Replay(s.Drive, writes)
		tried, good := &total.CutsWithout, &total.GoodWithout
		if repair {
			tried, good = &total.CutsWithFsck, &total.GoodWithFsck
			s.Drive.Repair()
		}
		*tried++
		if found := s.recover(); found != "" {
			s.t.Errorf("after write %d of %d, with fsck: %v\n%s", writes, recording.Writes(), repair, found)
		} else {
			*good++
		}
	}
	recording.Replay(s.Drive, recording.Writes())
	s.t.Logf("so far: %+v", *total)
}

// checkMoment fails unless no file is at risk, and each is its old self, its new self, or new and still
// empty. A book that has left must be whole in the trash.
func (s *scenario) checkMoment(writes int, before, after emulator.Files) {
	if found := s.breaks(); found != "" && !onlyGrowing(found) {
		s.t.Errorf("after write %d: %.500s", writes, found)
	}
	all := s.Drive.Files()
	files := visible(maps.Clone(all))
	for name, data := range files {
		if !bytes.Equal(data, before[name]) && !bytes.Equal(data, after[name]) && !strings.HasSuffix(name, ".part") {
			s.t.Errorf("after write %d, %s has %d bytes, and is neither its old nor its new self", writes, name, len(data))
		}
	}
	for name, data := range before {
		if _, there := files[name]; !there && (after[name] != nil || !isInTrash(all, data)) {
			s.t.Errorf("after write %d, %s is missing", writes, name)
		}
	}
}

func isInTrash(files emulator.Files, book []byte) bool {
	for name, data := range files {
		if strings.HasSuffix(name, ".trashed") && bytes.Equal(data, book) {
			return true
		}
	}
	return false
}

// onlyGrowing allows for what no order can prevent: the chain of a file that
// grows in place may span two sectors of the table, of which one is written first.
func onlyGrowing(found string) bool {
	for line := range strings.Lines(found) {
		if !strings.HasPrefix(line, "  Contains a free cluster") && !strings.HasPrefix(line, "/.readersync/partial/") && !strings.HasSuffix(line, ".db\n") {
			return false
		}
	}
	return true
}

// recover starts as a reader does, by writing files of its own, and then syncs. It returns what is wrong at the end.
func (s *scenario) recover() string {
	const late = "Written after the cut.txt"
	s.owners[late] = testkit.Noise(202, 40_000)
	defer delete(s.owners, late)
	s.Mount()
	s.Put(emulator.Library+"/"+late, s.owners[late])
	result := s.Run("readersync sync && grep 'onboard vfat rw' /proc/mounts")
	s.Unmount()
	if found := s.differences(); len(found) > 0 || result.Code != 0 {
		return fmt.Sprintf("%s\n%s\n%.500s", strings.Join(found, "\n"), result, s.breaks())
	}
	return ""
}

func TestCutAtAnyWriteOfAnEditLeavesTheOPMLFileWhole(t *testing.T) {
	s := newScenario(t, emulator.Options{})
	s.Unmount()
	for _, name := range []string{"Second", "Third"} {
		before := visible(s.Drive.Files())
		recording := s.Record(noWriteback + "readersync add --offline http://" + emulator.Host + "/" + name + " --name " + name)
		after := visible(s.Drive.Files())
		testkit.Contains(t, string(after[opmlName]), name)
		recording.ReplayEach(s.Drive, func(writes int) { s.checkMoment(writes, before, after) })
	}
}
