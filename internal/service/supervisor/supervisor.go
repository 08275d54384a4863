// Package supervisor is the background service. It sleeps until a pass is worth
// trying, runs each pass as a child process, and stops it when the storage is
// about to go. The planner decides; this file ties it to the real machine.
package supervisor

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"readersync/devices"
	"readersync/internal/service/events"
	"readersync/internal/service/process"
	"readersync/internal/storage/safefile"
)

// ErrRunning means that another service has the private folder.
var ErrRunning = errors.New("the service is already running; see readersync service status")

// exitWait bounds the wait for a pass that is stuck in the kernel.
const exitWait = 1500 * time.Millisecond

// Options describe a service. All paths are absolute.
type Options struct {
	Library, Config string
	Private         Private
	// OnReader is set where a cable matters, for the battery or the storage.
	OnReader bool
	// Exported is set where a cable may hand the library to a PC.
	Exported bool
	// Reader works the reader's own programs. It is nil on a PC.
	Reader devices.Unattended
	// Sync is the command line of an explicit pass.
	Sync []string
	// Echo gets a copy of the log.
	Echo io.Writer
}

// Run serves until ctx ends. It is meant to be all that the process does: it
// changes the working directory, the descriptors and the runtime's settings.
func Run(ctx context.Context, o Options) error {
	process.CrashBySignal()
	process.CloseInherited()
	if o.Exported {
		process.CloseStreamsUnder(o.Library)
	}
	if err := os.Chdir(string(filepath.Separator)); err != nil {
		return safefile.Describe("/", err)
	}
	// Whoever sees the lock may signal at once, so listen first.
	pokes, syncRequests := process.Listen(process.Poke), process.Listen(process.SyncNow)
	if err := os.MkdirAll(string(o.Private), 0o700); err != nil {
		return safefile.Describe(string(o.Private), err)
	}
	lock, err := process.Lock(o.Private.path(lockName))
	if errors.Is(err, process.ErrLocked) {
		return ErrRunning
	} else if err != nil {
		return safefile.Describe(o.Private.path(lockName), err)
	}
	defer lock.Close()

	garbage := takeOverCollection()
	host := &host{Options: o, ended: make(chan outcome, 1)}
	host.probe = libraryProbe{dir: o.Library, config: o.Config, exported: o.Exported}
	host.watcher = events.Watch(host.probe.isList, o.OnReader)
	defer host.watcher.Close()

	host.log("started for " + o.Library)
	planner := &planner{machine: host, exported: o.Exported}
	watches := &watches{reader: o.Reader, private: o.Private, log: host.log, ended: make(chan *watch)}
	if o.Reader != nil {
		planner.reader, planner.wakes.past = watches, o.Private.readWakes()
		defer watches.putBack()
		defer watches.dropAll()
	}
	process.ShedCode()
	planner.begin()
	for {
		select {
		case event := <-host.watcher.C:
			planner.notice(event)
		case <-pokes:
			planner.poke()
		case <-syncRequests:
			planner.syncNow()
		case result := <-host.ended:
			planner.passEnded(result)
		case ended := <-watches.ended:
			watches.deliver(ended, planner)
		case <-ctx.Done():
			if planner.running != nil {
				planner.stop("the service is ending")
				host.awaitPass()
			}
			host.log("stopped")
			return nil
		}
		garbage.tidy()
	}
}

// host is the real machine.
type host struct {
	Options
	probe   libraryProbe
	watcher *events.Watcher
	stop    chan struct{}
	ended   chan outcome
}

func (h *host) now() time.Time        { return time.Now().Round(0) }
func (h *host) network() networkState { return readNetwork() }
func (h *host) setAlarm(at time.Time) { h.watcher.SetAlarm(at) }
func (h *host) stopPass()             { close(h.stop) }
func (h *host) log(line string)       { h.Private.appendLog(h.now(), line, h.Echo) }

func (h *host) library() libraryState {
	// Watch first, so that no edit falls between the look and the watch.
	h.watcher.WatchFolders(h.Library, filepath.Dir(h.Config))
	return h.probe.look()
}

func (h *host) startPass(explicit bool) {
	line := slices.Concat(h.Sync, []string{"--json", "--last-good", h.Private.LastGood()})
	if !explicit {
		line = append(line, "--due", "--background")
	}
	stop := make(chan struct{})
	h.stop = stop
	go func() { h.ended <- runPass(line, stop) }()
}

func (h *host) awaitPass() {
	select {
	case <-h.ended:
	case <-time.After(exitWait):
	}
}

func (h *host) answer(line string, ok bool) {
	if err := h.Private.writeAnswer(line, ok); err != nil {
		h.log(safefile.Describe(answerName, err).Error())
	}
}
