package supervisor

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"readersync/internal/service/process"
	"readersync/internal/storage/safefile"
)

// Private is the service's own folder, off the user storage. Other processes
// find and steer the service through it.
type Private string

const (
	lockName     = "service.lock"
	logName      = "service.log"
	oldLogName   = logName + ".old"
	lastGoodName = "last-good.opml"
	wakesName    = "wakes.json"
	answerName   = "sync-now.log"

	answerDone   = "done: "
	answerFailed = "failed: "

	// A command that waits for the service looks this often. The service itself never polls.
	waitStep  = 50 * time.Millisecond
	waitLimit = 20 * time.Second
)

func (p Private) path(name string) string { return filepath.Join(string(p), name) }

// Log is the path of the service's log.
func (p Private) Log() string { return p.path(logName) }

// LastGood is the path of the copy of the last OPML file that could be used.
func (p Private) LastGood() string { return p.path(lastGoodName) }

// Running reports whether a service has this folder.
func (p Private) Running() bool {
	_, held := process.LockHolder(p.path(lockName))
	return held
}

// AwaitStart waits until a service has this folder.
func (p Private) AwaitStart(ctx context.Context) error {
	return await(ctx, p.Running, "the service did not start for this library; run readersync service install again, or readersync run to see why")
}

// Stop ends the service, if it runs, and waits until it and its pass are gone.
func (p Private) Stop(ctx context.Context) error {
	if err := p.signal(process.End); err != nil && p.Running() {
		return err
	}
	return await(ctx, func() bool { return !p.Running() }, "the service did not stop; restart the machine")
}

// Poke asks the running service to sync what is due, whatever its back-off.
func (p Private) Poke() error { return p.signal(process.Poke) }

// SyncNow asks the running service for an explicit pass.
func (p Private) SyncNow() error {
	if err := p.remove(answerName); err != nil {
		return err
	}
	return p.signal(process.SyncNow)
}

// AwaitAnswer waits for the pass that SyncNow asked for, and says how it went.
func (p Private) AwaitAnswer(ctx context.Context) (string, error) {
	for {
		running := p.Running()
		if data, _ := os.ReadFile(p.path(answerName)); strings.HasSuffix(string(data), "\n") {
			line, done := strings.CutPrefix(strings.TrimSpace(string(data)), answerDone)
			if !done {
				return "", errors.New(strings.TrimPrefix(line, answerFailed))
			}
			return line, nil
		}
		if !running {
			return "", errors.New("the service stopped before the pass ended; try again")
		}
		if err := sleep(ctx, 5*waitStep); err != nil {
			return "", err
		}
	}
}

// Clear deletes the service's files, and the folder if nothing else is in it.
func (p Private) Clear() error {
	err := p.remove(lockName, logName, oldLogName, answerName, wakesName, lastGoodName, lastGoodName+safefile.TempSuffix)
	_ = os.Remove(string(p))
	return err
}

func (p Private) remove(names ...string) error {
	for _, name := range names {
		if err := os.Remove(p.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return safefile.Describe(p.path(name), err)
		}
	}
	return nil
}

func (p Private) writeAnswer(line string, ok bool) error {
	verdict := answerFailed
	if ok {
		verdict = answerDone
	}
	return os.WriteFile(p.path(answerName), []byte(verdict+line+"\n"), 0o600)
}

func (p Private) signal(request process.Request) error {
	pid, held := process.LockHolder(p.path(lockName))
	if !held {
		return errors.New("the service is not running; start it with readersync service start")
	}
	return process.Send(pid, request)
}

func await(ctx context.Context, done func() bool, otherwise string) error {
	for range waitLimit / waitStep {
		if done() {
			return nil
		}
		if err := sleep(ctx, waitStep); err != nil {
			return err
		}
	}
	return errors.New(otherwise)
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return errors.New("interrupted while waiting for the service; see readersync service status")
	}
}
