package devices

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os/exec"
	"strings"
	"time"

	"readersync/internal/service/process"
)

// killWait bounds the wait for the output of a program that has ended, which its children may keep open.
const killWait = 2 * time.Second

// useRealPrograms lets the host run the programs that lie under its root.
func (h *Host) useRealPrograms() {
	machine := *h
	command := func(ctx context.Context, name string, args []string) *exec.Cmd {
		cmd := exec.CommandContext(ctx, machine.path(name), args...)
		cmd.Dir = machine.path("/")
		cmd.WaitDelay = killWait
		return cmd
	}
	// A call that outlived this process could undo the work of its guard.
	h.Run = func(ctx context.Context, name string, args ...string) ([]byte, error) {
		var output bytes.Buffer
		cmd := command(ctx, name, args)
		cmd.Stdout = &output
		err := process.Tied(cmd, cmd.Run)
		if errors.Is(err, exec.ErrWaitDelay) {
			err = nil
		}
		return output.Bytes(), err
	}
	h.stream = func(ctx context.Context, visit func(string), name string, args ...string) error {
		cmd := command(ctx, name, args)
		cmd.Stdout = &lineWriter{visit: visit}
		return process.Tied(cmd, cmd.Run)
	}
	h.guard = process.Guard
}

// lineWriter hands on each whole line.
type lineWriter struct {
	visit   func(line string)
	partial string
}

func (w *lineWriter) Write(data []byte) (int, error) {
	const longest = 1 << 10
	for line := range bytes.Lines(data) {
		w.partial += string(line[:min(len(line), longest-len(w.partial))])
		if bytes.HasSuffix(line, []byte("\n")) {
			w.visit(strings.TrimSpace(w.partial))
			w.partial = ""
		}
	}
	return len(data), nil
}

// errStuck is for a program that outlasts its kill, as one can that runs as root or hangs in a driver.
var errStuck = errors.New("the reader's own program does not answer")

// ask runs the first of the programs of that name in the usual folders, for a limited time.
func (h Host) ask(ctx context.Context, limit time.Duration, name string, args ...string) (string, error) {
	program, found := h.find(name)
	if !found || h.Run == nil {
		return "", fs.ErrNotExist
	}
	if err := ctx.Err(); err != nil {
		return "", err
	}
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	var (
		output []byte
		err    error
	)
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		output, err = h.Run(ctx, program, args...)
	}()
	select {
	case <-ended:
	case <-time.After(limit + 2*killWait):
		return "", errStuck
	}
	if err != nil {
		err = cmp.Or(ctx.Err(), err)
	}
	return strings.TrimSpace(string(output)), err
}

// leaveGuard has a script undo something if this process cannot.
func (h Host) leaveGuard(limit time.Duration, script string, args ...string) (end func(act bool), err error) {
	if h.guard == nil {
		return func(bool) {}, nil
	}
	return h.guard(limit, script, args...)
}

// listen runs a program that prints a line for each event. The channel is
// closed when the program has ended, as it does with ctx, or could not start.
func (h Host) listen(ctx context.Context, name string, args ...string) <-chan string {
	lines := make(chan string)
	program, found := h.find(name)
	if !found || h.stream == nil || ctx.Err() != nil {
		close(lines)
		return lines
	}
	go func() {
		defer close(lines)
		_ = h.stream(ctx, func(line string) {
			select {
			case lines <- line:
			case <-ctx.Done():
			}
		}, program, args...)
	}()
	return lines
}

func (h Host) find(program string) (string, bool) {
	for _, dir := range [...]string{"/usr/bin/", "/bin/", "/ebrmain/bin/", "/ebrmain/cramfs/bin/"} {
		if exists(h.path(dir + program)) {
			return dir + program, true
		}
	}
	return "", false
}
