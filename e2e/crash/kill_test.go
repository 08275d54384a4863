// Package crash_test kills the built binary in the middle of a pass.
package crash_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/mixed"
)

// idleStart is the pause in which the pass makes sure that a book has really
// changed. Most kills come after it, where the files move.
const idleStart = 1100 * time.Millisecond

var rounds = flag.Int("rounds", 25, "how many passes to kill")

func TestKilledPassLosesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs dozens of passes")
	}
	binary := testkit.Build(t)
	// The length of a whole pass only spreads the kills over it.
	var length time.Duration
	sync := func(t *testing.T, dir string) {
		t.Helper()
		if result := binary.Run(t, "sync", "--library", dir); result.Code != 0 {
			t.Fatal(result)
		}
	}
	scenario := mixed.New(t, func(dir string) {
		start := time.Now()
		sync(t, dir)
		length = time.Since(start)
	})
	var killed atomic.Int64
	t.Cleanup(func() {
		if t.Logf("%d passes were killed before they ended", killed.Load()); killed.Load() == 0 {
			t.Error("every pass ended before its kill")
		}
	})
	for round := range *rounds {
		t.Run(fmt.Sprint(round), func(t *testing.T) {
			t.Parallel()
			dir, random := scenario.Copy(t), rand.New(rand.NewPCG(1, uint64(round)))
			for range 1 + round%2 {
				cmd := binary.Command(t, "sync", "--library", dir)
				testkit.Must(t, cmd.Start())
				moment := time.Duration(random.Float64() * float64(length-idleStart))
				if round%5 != 0 {
					moment += idleStart
				}
				timer := time.AfterFunc(moment, func() { _ = cmd.Process.Kill() })
				if cmd.Wait() != nil {
					killed.Add(1)
				}
				timer.Stop()
				scenario.CheckWhole(t, dir)
			}
			sync(t, dir)
			scenario.CheckFinished(t, dir)
		})
	}
}
