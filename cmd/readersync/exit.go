package main

import (
	"errors"
	"fmt"

	"readersync/agent"
	"readersync/internal/plain"
	"readersync/internal/storage/safefile"
)

const (
	exitDone    = 0
	exitNothing = 1
	exitUsage   = 2
	exitPartial = 3
	exitLocked  = 4
)

// quietExit ends a command that has already said what went wrong.
type quietExit int

func (q quietExit) Error() string { return fmt.Sprintf("exit code %d", int(q)) }

type usageError struct{ error }

func usageErrorf(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// exitCode is the one place where errors become messages and exit codes.
func (a *app) exitCode(err error) int {
	var quiet quietExit
	switch {
	case err == nil:
		return exitDone
	case errors.As(err, &quiet):
		return int(quiet)
	}
	fmt.Fprintf(a.stderr, "readersync: %s\n", plain.Line(err.Error()))
	switch {
	case errors.As(err, new(usageError)), errors.As(err, new(*agent.UsageError)):
		return exitUsage
	case errors.Is(err, safefile.ErrLocked):
		return exitLocked
	}
	return exitNothing
}
