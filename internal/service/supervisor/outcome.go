package supervisor

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"readersync/devices"
	"readersync/internal/plain"
	"readersync/internal/storage/layout"
	"readersync/internal/web/secret"
)

// ending is how a pass ended, as far as planning the next one goes.
type ending int

const (
	finished ending = iota // Sources that failed have their own back-off in next.
	offline
	waiting
	locked
	unusable
	failed
	stopped
)

// The exit codes of `readersync sync`.
const (
	exitDone    = 0
	exitUsage   = 2
	exitPartial = 3
	exitLocked  = 4
)

const offlineSummary = "offline; syncing goes on when the network is back"

type outcome struct {
	ending   ending
	next     time.Time
	summary  string
	troubled bool
	outlook  devices.Outlook
	warnings []string
}

// report is the part of `sync --json` that the service needs.
type report struct {
	Added, Updated, Removed int
	Next                    time.Time
	Offline                 bool
	Waiting                 string
	Outlook                 devices.Outlook
	Warnings                []string
}

// judge reads what a pass left. A pass ended by a signal has a negative code.
func judge(code int, stdout []byte, stderr *lastWords) outcome {
	var r report
	reported := json.Unmarshal(stdout, &r) == nil
	switch {
	case code == exitUsage && stderr.crashed: // The Go runtime also exits with 2.
		return outcome{ending: failed, summary: "crashed: " + stderr.String()}
	case code < 0:
		return outcome{ending: failed, summary: "killed, perhaps for lack of memory"}
	case code == exitLocked:
		return outcome{ending: locked, summary: "another pass is using the library"}
	case code == exitUsage:
		return outcome{ending: unusable, summary: stderr.String()}
	case reported && r.Waiting != "":
		return outcome{ending: waiting, summary: "waiting: " + r.Waiting, outlook: r.Outlook}
	case reported && r.Offline:
		return outcome{ending: offline, summary: offlineSummary, outlook: r.Outlook, warnings: r.Warnings}
	case !reported, code != exitDone && code != exitPartial && r.Next.IsZero():
		return outcome{ending: failed, summary: fmt.Sprintf("failed with exit code %d: %s", code, stderr)}
	}
	result := outcome{ending: finished, next: r.Next, summary: "nothing new", troubled: code != exitDone, outlook: r.Outlook, warnings: r.Warnings}
	if r.Added+r.Updated+r.Removed > 0 {
		result.summary = fmt.Sprintf("%d added, %d updated, %d removed", r.Added, r.Updated, r.Removed)
	}
	if result.troubled {
		result.summary += "; " + layout.StatusLog + " says what failed"
	}
	return result
}

const lastWordsLimit = 1500

// lastWords keeps the last line of a pass's standard error, or the start of
// the runtime's account of a crash.
type lastWords struct {
	text    []byte
	ended   bool // text is a whole line.
	crashed bool
}

func (w *lastWords) Write(data []byte) (int, error) {
	for line := range bytes.Lines(data) {
		if w.ended && !w.crashed {
			w.text = w.text[:0]
		}
		w.text = append(w.text, line[:min(len(line), lastWordsLimit-len(w.text))]...)
		w.ended = line[len(line)-1] == '\n'
		for _, start := range []string{"panic: ", "fatal error: ", "runtime: ", "unexpected fault ", "SIGILL: ", "SIGSEGV: ", "SIGBUS: "} {
			w.crashed = w.crashed || bytes.HasPrefix(w.text, []byte(start))
		}
	}
	return len(data), nil
}

func (w *lastWords) String() string {
	text := strings.TrimPrefix(strings.TrimSpace(string(w.text)), "readersync: ")
	return plain.Line(new(secret.Redactor).Text(text))
}
