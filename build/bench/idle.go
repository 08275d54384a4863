package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"readersync/internal/service/process"
)

// idleService measures the service once its memory has levelled off.
func idleService(b *bench) {
	const (
		name   = "The idle service, after 30 passes"
		passes = 30
		// Longer than the two minutes of Go's own collection timer.
		idle = 150 * time.Second
	)
	s := serve(0, catalog(1, 1, 0))
	defer s.Close()
	cmd := exec.Command(b.small, "run", "--library", b.newLibrary(s.outline("Shelf", "/root", "")), "--private", b.tempDir())
	log, err := cmd.StderrPipe()
	if b.check(err); b.err == nil {
		b.check(cmd.Start())
	}
	if b.err != nil {
		return
	}
	pid, done := cmd.Process.Pid, 0
	for lines := bufio.NewScanner(log); done < passes && lines.Scan(); {
		if !strings.Contains(lines.Text(), "pass (") {
			continue
		}
		if done++; done < passes {
			b.check(process.Send(pid, process.SyncNow))
		}
	}
	b.expect(done == passes, "the service ended after %d passes", done)
	time.Sleep(2 * time.Second)
	switches := func() float64 {
		threads := fmt.Sprintf("/proc/%d/task/*/status", pid)
		return sumOf(threads, "voluntary_ctxt_switches") + sumOf(threads, "nonvoluntary_ctxt_switches")
	}
	before := switches()
	time.Sleep(idle)
	status := fmt.Sprintf("/proc/%d/status", pid)
	b.figure(name, "context switches", (switches()-before)/idle.Minutes(), 6, " a minute")
	b.figure(name, "anonymous memory", sumOf(status, "RssAnon")/1024, 3, " MB")
	b.figure(name, "resident memory", sumOf(status, "VmRSS")/1024, 12, " MB")

	asked := time.Now()
	b.check(process.Send(pid, process.End))
	b.check(cmd.Wait())
	b.figure(name, "time to stop", time.Since(asked).Seconds(), 2, " s")
}

// sumOf adds up a field of the status files that the pattern matches.
func sumOf(pattern, field string) (sum float64) {
	files, _ := filepath.Glob(pattern)
	for _, file := range files {
		data, _ := os.ReadFile(file)
		_, rest, _ := strings.Cut(string(data), "\n"+field+":")
		var value float64
		_, _ = fmt.Sscan(rest, &value)
		sum += value
	}
	return sum
}
