package service

import (
	"syscall"
	"testing"
	"time"

	"readersync/internal/testkit"
)

// BenchmarkIdle measures the service after a run of passes, and fails past a
// target. The 386 build is the nearest to a reader's; a 64-bit one needs more.
func BenchmarkIdle(b *testing.B) {
	b.Run("native", func(b *testing.B) { measureIdle(b, testkit.Build(b)) })
	b.Run("386", func(b *testing.B) {
		binary := testkit.BuildFor(b, "386")
		if err := binary.Command(b, "version").Run(); err != nil {
			b.Skipf("this kernel cannot run the 386 build: %v", err)
		}
		measureIdle(b, binary)
	})
}

// measureIdle idles for longer than the two minutes of Go's own collection timer.
func measureIdle(b *testing.B, binary testkit.Binary) {
	const (
		passes = 30
		idle   = 150 * time.Second
	)
	library := testkit.NewLibrary(b, newServer(b).source("Home"))
	library.Binary = binary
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
