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
	const name = "The idle service, after 30 passes"
	if b.arm == "" {
		return
	}
	s := serve(0, catalog(1, 1, 0))
	defer s.Close()
	defer b.stopReader()
	defer b.catchEmulatorFailure()
	b.startReader(emulator.Files{"readersync.opml": []byte(testkit.OPML(s.outline("Shelf", "/root", "")))})
	pid := b.startIdleService()
	b.measureIdle(name, pid)

	asked := time.Now()
	b.reader.Must(fmt.Sprintf("kill %s && while [ -d /proc/%[1]s ]; do usleep 10000; done", pid))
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
