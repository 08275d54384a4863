package service

import (
	"syscall"
	"testing"
	"time"

	"readersync/internal/testkit"
)

// BenchmarkIdle measures the 386 build after a run of passes, and fails past a
// target. It idles for longer than the two minutes of Go's own collection timer.
func BenchmarkIdle(b *testing.B) {
	const (
		passes = 30
		idle   = 150 * time.Second
	)
	library := testkit.NewLibrary(b, newServer(b).source("Home"))
	library.Binary = testkit.BuildFor(b, "386")
	for b.Loop() {
		s := start(b, library)
		s.wantPass("(start)")
		for range passes {
			s.signal(syscall.SIGUSR2)
			s.wantPass("(sync now): nothing new")
		}
		pid := s.cmd.Process.Pid
		time.Sleep(2 * time.Second)
		before := contextSwitches(pid)
		time.Sleep(idle)
		report(b, float64(contextSwitches(pid)-before)/idle.Minutes(), 6, "switches/min")
		report(b, float64(statusField(pid, "RssAnon"))/1024, 3, "anon-MB")
		report(b, float64(statusField(pid, "VmRSS"))/1024, 12, "resident-MB")

		asked := time.Now()
		s.signal(syscall.SIGTERM)
		testkit.Must(b, s.cmd.Wait())
		report(b, time.Since(asked).Seconds(), 2, "s/SIGTERM")
	}
	b.ReportMetric(0, "ns/op")
}

func report(b *testing.B, value, target float64, unit string) {
	b.ReportMetric(value, unit)
	if value < 0 || value > target {
		b.Errorf("%.2f %s misses the target of %v", value, unit, target)
	}
}

func contextSwitches(pid int) (total int) {
	for _, thread := range threads(pid) {
		total += statusField(thread, "voluntary_ctxt_switches") + statusField(thread, "nonvoluntary_ctxt_switches")
	}
	return total
}
