//go:build unix

package process

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"readersync/internal/testkit"
)

func TestAGuardActsWhenToldToOrOutOfTimeAndElseNot(t *testing.T) {
	dir := t.TempDir()
	guard := func(name string, limit time.Duration) (end func(bool), acted func() bool) {
		mark := filepath.Join(dir, `an "odd" $`+name)
		end, err := Guard(limit, `echo >"$1"`, mark)
		testkit.Must(t, err)
		t.Cleanup(func() { end(false) })
		return end, func() bool { _, err := os.Stat(mark); return err == nil }
	}
	dismiss, dismissedActed := guard("dismissed", time.Hour)
	dismiss(false)
	end, acted := guard("told", time.Hour)
	_, lateActed := guard("late", 0)
	testkit.Eventually(t, "the guard whose time is up", lateActed)
	if acted() {
		t.Error("a guard acted too soon")
	}
	end(true)
	testkit.Eventually(t, "the guard that was told to act", acted)
	if dismissedActed() {
		t.Error("a guard acted although it was dismissed")
	}
}
