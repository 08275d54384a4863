package service

import (
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"

	"readersync/internal/testkit"
)

const (
	anonymousTarget = 3  // MB
	residentTarget  = 12 // MB
)

// BenchmarkIdle measures the idle service, and fails past a target. The 32-bit
// builds are the nearest to a reader; a 64-bit one needs more memory.
func BenchmarkIdle(b *testing.B) {
	b.Run("native", func(b *testing.B) { measureIdle(b, testkit.Build(b)) })
	b.Run("386", func(b *testing.B) {
		binary := testkit.BuildFor(b, "386")
		if err := binary.Command(b, "version").Run(); err != nil {
			b.Skipf("this kernel cannot run the 386 build: %v", err)
		}
		measureIdle(b, binary)
	})
	b.Run("arm", func(b *testing.B) {
		for b.Loop() {
			s := afterOnePass(b, testkit.BuildFor(b, "arm"))
			s.age()
			anonymous, resident := guestMemory(s.cmd.Process.Pid)
			if resident == 0 {
				b.Skip("this qemu does not keep its guest in the lowest 4 GiB")
			}
			report(b, anonymous, anonymousTarget, "aged-anon-MB")
			report(b, resident, residentTarget, "aged-resident-MB")
		}
	})
}

func afterOnePass(b *testing.B, binary testkit.Binary) *service {
	b.ReportMetric(0, "ns/op")
	library := testkit.NewLibrary(b, newServer(b).source("Home"))
	library.Binary = binary
	s := start(b, library)
	s.wantPass("(start): 1 added")
	time.Sleep(2 * time.Second)
	return s
}

// age runs enough passes for the service's memory to level off.
func (s *service) age() {
	for range 30 {
		s.signal(syscall.SIGUSR1)
		s.wantPass("(signal): nothing new")
	}
	time.Sleep(2 * time.Second)
}

func measureIdle(b *testing.B, binary testkit.Binary) {
	// Longer than the two minutes of Go's own collection timer.
	const idle = 150 * time.Second
	for b.Loop() {
		s := afterOnePass(b, binary)
		pid := s.cmd.Process.Pid
		before := contextSwitches(pid)
		time.Sleep(idle)
		report(b, float64(contextSwitches(pid)-before)/idle.Minutes(), 6, "switches/min")
		report(b, megabytes(statusField(pid, "RssAnon")), anonymousTarget, "anon-MB")
		report(b, megabytes(statusField(pid, "VmRSS")), residentTarget, "resident-MB")
		s.age()
		b.ReportMetric(megabytes(statusField(pid, "RssAnon")), "aged-anon-MB")

		asked := time.Now()
		s.signal(syscall.SIGTERM)
		testkit.Must(b, s.cmd.Wait())
		report(b, time.Since(asked).Seconds(), 2, "s/SIGTERM")
	}
}

func megabytes(kilobytes int) float64 { return float64(kilobytes) / 1024 }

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

// guestMemory leaves out the emulator's own, which lies above 4 GiB.
func guestMemory(pid int) (anonymous, resident float64) {
	var start uint64
	for line := range strings.Lines(procFile(pid, "smaps")) {
		var kilobytes int
		switch first, rest, _ := strings.Cut(line, " "); {
		case !strings.HasSuffix(first, ":"):
			_, _ = fmt.Sscanf(first, "%x-", &start)
		case start >= 1<<32:
		case first == "Anonymous:":
			_, _ = fmt.Sscan(rest, &kilobytes)
			anonymous += megabytes(kilobytes)
		case first == "Rss:":
			_, _ = fmt.Sscan(rest, &kilobytes)
			resident += megabytes(kilobytes)
		}
	}
	return anonymous, resident
}
