// Package crash_test kills the built binary in the middle of a pass.
package crash_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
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
	testkit.Slow(t)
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
	for round := range *rounds {
		t.Run(fmt.Sprint(round), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(1, uint64(round)))
			moment := func() time.Duration {
				if round%5 == 0 {
					return time.Duration(random.Float64() * float64(idleStart))
				}
				return idleStart + time.Duration(random.Float64()*float64(length-idleStart))
			}
			// A pass that outruns its kill is tried again, with an earlier one.
			dir := scenario.Copy(t)
			for at := moment(); !killAt(t, binary, dir, at); at -= at / 8 {
				dir = scenario.Copy(t)
			}
			scenario.CheckWhole(t, dir)
			if round%2 == 1 {
				killAt(t, binary, dir, moment()-idleStart)
				scenario.CheckWhole(t, dir)
			}
			sync(t, dir)
			scenario.CheckFinished(t, dir)
		})
	}
}

// killAt reports whether the pass was still running at that moment.
func killAt(t *testing.T, binary testkit.Binary, dir string, moment time.Duration) bool {
	t.Helper()
	cmd := binary.Command(t, "sync", "--library", dir)
	testkit.Must(t, cmd.Start())
	defer time.AfterFunc(moment, func() { _ = cmd.Process.Kill() }).Stop()
	return cmd.Wait() != nil
}
