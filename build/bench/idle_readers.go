package main

import (
	"fmt"
	"strings"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
	"readersync/internal/testkit/site"
	"readersync/internal/testkit/standin"
)

// idleReaders measures the service with the most that it keeps running while
// nothing is due. Shell scripts stand in for the makers' programs.
func idleReaders(b *bench) {
	const mtp = "mkdir /mnt/base-us && mount --bind /root /mnt/base-us"
	b.idleReader("The idle service on a Kindle with wake and MTP", standin.Kindle(), "kindle power_on 1 && "+mtp, 2)
	b.idleReader("The idle service on a Kobo that owes an import", standin.Kobo(), "kobo show ReadingView", 1)
}

func (b *bench) idleReader(name string, programs emulator.Files, setUp string, listeners int) {
	if b.arm == "" || b.err != nil {
		return
	}
	s := serve(0, map[string]maker{"feed": func(int) []byte { return site.RSS(site.Story("1", site.Day(1))) }})
	defer s.Close()
	defer b.stopReader()
	defer b.catchEmulatorFailure()
	at := time.Now().UTC().Add(12 * time.Hour).Format("15:04")
	paper := s.outline("Town", "/feed", `rs:fulltext="never" rs:at="`+at+`"`)
	b.startReader(emulator.Files{"readersync.opml": []byte(testkit.OPMLWith(`wake="true"`, paper))})
	r := b.reader
	for name, script := range programs {
		r.Put("/"+name, script)
	}
	r.Must(setUp)
	pid := b.startIdleService()
	r.Await(fmt.Sprintf(`[ $(ps -o args | grep -Ec '[l]ipc-wait-event -m|[q]ndb -s') = %d ]`, listeners))
	r.Await("[ ! -d /run/maker/watched ]") // Nickel has dropped the link, which is news to the service.
	b.measureIdle(name, pid)
}

// startIdleService returns the service's process once its memory has levelled off.
func (b *bench) startIdleService() (pid string) {
	const passes = 30
	r := b.reader
	pid = strings.TrimSpace(r.Must("readersync run --private /root/service >/dev/null 2>&1 & echo $!"))
	for done := 1; done <= passes; done++ {
		r.Await(fmt.Sprintf(`[ "$(grep -c 'pass (' /root/service/service.log)" -ge %d ]`, done))
		if done < passes {
			r.Must("kill -USR2 " + pid)
		}
	}
	return pid
}

// measureIdle counts the service and all that it has started.
func (b *bench) measureIdle(name, pid string) {
	// Longer than the two minutes of Go's own collection timer.
	const idle = 150 * time.Second
	r := b.reader
	time.Sleep(15 * time.Second)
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
}
