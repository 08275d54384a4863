package agent

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/mixed"
	"readersync/internal/testkit/site"
)

func noSleep(context.Context, time.Duration) error { return nil }

// Each step fails once alone, as on a bad sector, and once with every step
// after it, as at a power cut.
func TestEveryStorageStepMayFail(t *testing.T) {
	testkit.Slow(t)
	sync := func(dir string, beforeStep func(step, name string) error) (Report, error) {
		return New(Options{Library: dir, Sleep: noSleep, beforeStep: beforeStep}).Sync(t.Context(), SyncRequest{})
	}
	var steps atomic.Int64
	scenario := mixed.New(t, func(dir string) {
		steps.Store(0)
		_, err := sync(dir, func(string, string) error { steps.Add(1); return nil })
		testkit.Must(t, err)
	})
	for failing := range steps.Load() {
		for _, forGood := range []bool{false, true} {
			t.Run(fmt.Sprintf("step %d, for good: %v", failing, forGood), func(t *testing.T) {
				t.Parallel()
				dir := scenario.Copy(t)
				var taken atomic.Int64
				_, _ = sync(dir, func(step, name string) error {
					n := taken.Add(1) - 1
					if n == failing {
						t.Logf("failing %s of %s", step, name)
					}
					if n == failing || forGood && n > failing {
						return syscall.EIO
					}
					return nil
				})
				scenario.CheckWhole(t, dir)
				report, err := sync(dir, nil)
				if err != nil || report.Failed > 0 {
					t.Fatalf("the next pass: %v, %+v", err, report)
				}
				scenario.CheckFinished(t, dir)
			})
		}
	}
}

func TestFileIsFlushedBeforeItIsNamedAndNamedBeforeItIsRecorded(t *testing.T) {
	r := newRig(t)
	books := site.Books(2)
	r.Configure(t, r.Outline("Home", "/shelf", `mirror="true"`))
	r.Catalog("/shelf", books[0])
	r.sync(t, SyncRequest{})
	r.Catalog("/shelf", books[1])
	var steps []string
	engine := r.agent()
	engine.options.beforeStep = func(step, name string) error {
		if place := regexp.MustCompile(`partial/?|^Books/Home|^state.db|trashed$`).FindString(name); place != "" && step != "open" {
			steps = append(steps, step+" "+place)
		}
		return nil
	}
	_, err := engine.Sync(t.Context(), SyncRequest{})
	testkit.Must(t, err)
	testkit.Equal(t, slices.Compact(steps)[:12],
		"write partial/", "flush partial/", "commit state.db",
		"rename Books/Home", "flush folder partial", "flush entry Books/Home", "flush folder Books/Home", "commit state.db",
		"rename trashed", "flush folder Books/Home", "flush entry trashed", "commit state.db")
}
