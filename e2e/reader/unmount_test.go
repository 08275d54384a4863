package reader

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
	"readersync/internal/testkit/site"
)

func TestLazyUnmountDuringADownload(t *testing.T) {
	s := newScenario(t, emulator.Options{})
	small, large := book(1, 0), book(largeBook, 0)
	s.publish(0, large, small)
	unmounted := make(chan struct{})
	s.site.Handle("/files/"+large.ID, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Length", fmt.Sprint(len(large.Data)))
		for sent := 0; sent < len(large.Data) && r.Context().Err() == nil; {
			size := len(large.Data) - sent
			select {
			case <-unmounted:
			case <-time.After(200 * time.Millisecond):
				size = min(size, 1000)
			}
			w.Write(large.Data[sent:][:size])
			w.(http.Flusher).Flush()
			sent += size
		}
	})
	wait := s.Start("readersync sync --json")
	// The small book does not wait for the large one.
	s.Await("[ -s " + emulator.Quote(emulator.Library+"/"+nameOf(small)) + " ]")
	s.Must("umount -l /mnt/onboard")
	close(unmounted)
	result := wait()
	var counts testkit.Counts
	testkit.Must(t, json.Unmarshal([]byte(result.Stdout), &counts))
	if result.Code == 0 || counts != (testkit.Counts{Added: 1}) || strings.Count(result.Stderr, "went away") != 1 {
		t.Fatal(result)
	}
	if left := s.Must("guest released && ls -A /mnt/onboard"); left != "" || s.Drive.Check() != "" {
		t.Fatalf("the mount point holds %q\n%s", left, s.Drive.Check())
	}
	s.site.Handle("/files/"+large.ID, site.File(large.Data))
	s.Mount()
	s.Must("readersync sync")
	s.wantInStep()
}
