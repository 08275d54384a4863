package main

import (
	"fmt"
	"strings"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
)

// idleService measures the service on the emulated reader, once its memory has levelled off.
func idleService(b *bench) {
	const (
		name   = "The idle service, after 30 passes"
		passes = 30
		// Longer than the two minutes of Go's own collection timer.
		idle = 150 * time.Second
	)
	if b.arm == "" {
		return
	}
	s := serve(0, catalog(1, 1, 0))
	defer s.Close()
	defer b.stopReader()
	defer b.catchEmulatorFailure()
	b.startReader(emulator.Files{"readersync.opml": []byte(testkit.OPML(s.outline("Shelf", "/root", "")))})
	r := b.reader
	pid := strings.TrimSpace(r.Must("readersync run --library /mnt/onboard --private /root/service >/dev/null 2>&1 & echo $!"))
	for done := 1; done <= passes; done++ {
		r.Await(fmt.Sprintf(`[ "$(grep -c 'pass (' /root/service/service.log)" -ge %d ]`, done))
		if done < passes {
			r.Must("kill -USR2 " + pid)
		}
	}
	time.Sleep(2 * time.Second)
	switches := func() float64 {
		threads := r.Must(forFamily(pid, "task/*/status"))
		return sumOf(threads, "voluntary_ctxt_switches") + sumOf(threads, "nonvoluntary_ctxt_switches")
	}
	before := switches()
	time.Sleep(idle)
	status := r.Must(forFamily(pid, "status"))
	b.figure(name, "context switches", (switches()-before)/idle.Minutes(), 6, " a minute")
	b.figure(name, "anonymous memory", sumOf(status, "RssAnon")/1024, 3, " MB")
	b.figure(name, "resident memory", sumOf(status, "VmRSS")/1024, 12, " MB")

	asked := time.Now()
	r.Must(fmt.Sprintf("kill %s && while [ -d /proc/%[1]s ]; do usleep 10000; done", pid))
	b.figure(name, "time to stop", time.Since(asked).Seconds(), 2, " s")
}

// forFamily is the command that prints a file in /proc of a process and of all its descendants.
func forFamily(pid, file string) string {
	return `show() { cat /proc/$1/` + file + `; for child in $(grep -l "^PPid:.$1$" /proc/[0-9]*/status | cut -d/ -f3); do show $child; done; }; show ` + pid
}

// sumOf adds up a field of some status files.
func sumOf(statuses, field string) (sum float64) {
	for _, rest := range strings.Split(statuses, "\n"+field+":")[1:] {
		var value float64
		_, _ = fmt.Sscan(rest, &value)
		sum += value
	}
	return sum
}
