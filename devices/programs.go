package devices

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"io/fs"
	"os/exec"
	"strings"
	"time"

	"readersync/internal/service/process"
)

// useRealPrograms lets the host run the programs that lie under its root.
func (h *Host) useRealPrograms() {
	machine := *h
	command := func(ctx context.Context, name string, args []string) *exec.Cmd {
		cmd := exec.CommandContext(ctx, machine.path(name), args...)
		cmd.Dir = machine.path("/")
		cmd.WaitDelay = 200 * time.Millisecond
		return cmd
	}
	h.Run = func(ctx context.Context, name string, args ...string) ([]byte, error) {
		return command(ctx, name, args).Output()
	}
	h.stream = func(ctx context.Context, visit func(string), name string, args ...string) error {
		return process.RunTied(command(ctx, name, args), func(output io.ReadCloser) {
			// A child of the program could keep the pipe open.
			defer context.AfterFunc(ctx, func() { _ = output.Close() })()
			for lines := bufio.NewScanner(output); lines.Scan(); {
				visit(lines.Text())
			}
		})
	}
	h.guard = process.Guard
}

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
	output, err := h.Run(ctx, program, args...)
	if err != nil {
		err = cmp.Or(ctx.Err(), err)
	}
	return strings.TrimSpace(string(output)), err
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
