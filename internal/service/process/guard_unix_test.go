//go:build unix

package process

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"readersync/internal/testkit"
)

func TestAGuardActsWhenItIsClosedOrItsTimeIsUp(t *testing.T) {
	for _, limit := range []time.Duration{0, time.Hour} {
		mark := filepath.Join(t.TempDir(), `an "odd" $name`)
		guard, err := Guard(limit, `echo >"$1"`, mark)
		testkit.Must(t, err)
		if limit > 0 {
			time.Sleep(100 * time.Millisecond)
			if _, err := os.Stat(mark); err == nil {
				t.Error("the guard acted too soon")
			}
			testkit.Must(t, guard.Close())
		}
		for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
			if _, err := os.Stat(mark); err == nil {
				break
			} else if time.Since(start) > time.Minute {
				t.Fatalf("with a limit of %v, the guard never acted", limit)
			}
		}
	}
}
