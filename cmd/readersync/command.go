package main

import (
	"context"
	"errors"
	"flag"
	"io"
	"os"
	"slices"
	"time"
)

// app is the process's surroundings and the flags that every command takes.
type app struct {
	stdin          *os.File
	stdout, stderr *os.File
	now            func() time.Time

	library, config, state, device, systemRoot string
	verbose, quiet                             bool
}

// action does a command's work, given the arguments that are not flags.
type action func(ctx context.Context, args []string) error

// command is all that help, the manual page and completion know of a command.
type command struct {
	name    string
	args    string // As the usage line shows them.
	summary string
	example string
	// minArgs and maxArgs bound the number of arguments.
	minArgs, maxArgs int
	// define adds the command's own flags and returns its work.
	define func(a *app, flags *flag.FlagSet) action
}

const anyNumber = int(^uint(0) >> 1)

// job is a group of commands in the overview.
type job struct {
	title    string
	commands []command
}

func jobs() []job {
	return []job{
		{"Choose what to follow", setupCommands()},
		{"Fill the library", libraryCommands()},
		{"Work on one catalog, page or file", lookCommands()},
		{"Run on the reader", machineCommands()},
		{"About readersync", append(shellCommands(), demoCommand(), versionCommand())},
	}
}

func commands() (all []command) {
	for _, j := range jobs() {
		all = append(all, j.commands...)
	}
	return all
}

func commandNamed(name string) (command, bool) {
	all := commands()
	if at := slices.IndexFunc(all, func(c command) bool { return c.name == name }); at >= 0 {
		return all[at], true
	}
	return command{}, false
}

func (a *app) main(ctx context.Context, args []string) int {
	return a.exitCode(a.dispatch(ctx, args))
}

func (a *app) dispatch(ctx context.Context, args []string) error {
	switch {
	case len(args) == 0 && doubleClicked():
		args = []string{"ui"}
	case a.answerShell(ctx, args):
		return nil
	}
	leading := commonFlags()
	showVersion := leading.Bool("version", false, "")
	err := leading.Parse(args)
	rest := leading.Args()
	// The command reads the flags before its name again, with its own.
	early := slices.DeleteFunc(slices.Clone(args[:len(args)-len(rest)]), func(arg string) bool { return arg == "--" })
	switch {
	case errors.Is(err, flag.ErrHelp), err == nil && slices.Equal(slices.Compact(slices.Clone(rest)), []string{"help"}):
		printOverview(a.stdout)
		return nil
	case err != nil:
		return earlyFlagError(err)
	case *showVersion:
		early, rest = nil, []string{"version"}
	case len(rest) == 0:
		printOverview(a.stderr)
		return quietExit(exitUsage)
	case rest[0] == "help":
		rest = []string{rest[1], "--help"}
	}
	c, found := commandNamed(rest[0])
	if !found {
		return unknownCommand(rest[0])
	}
	return a.invoke(ctx, c, append(early, rest[1:]...))
}

func (a *app) invoke(ctx context.Context, c command, args []string) error {
	flags, run := c.ownFlags(a)
	a.defineCommonFlags(flags)
	args, err := parseFlags(flags, args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		printHelp(a.stdout, c)
		return nil
	case err != nil:
		return flagError(err, flags)
	case a.verbose && a.quiet:
		return usageErrorf("--verbose and --quiet contradict each other; give one of them")
	}
	if err := c.checkArgs(args); err != nil {
		return err
	}
	if err := a.readPasswordFile(ctx, flags); err != nil {
		return err
	}
	return run(ctx, args)
}

func newFlagSet(name string) *flag.FlagSet {
	flags := flag.NewFlagSet(name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	return flags
}

// ownFlags returns the command's flags, without the common ones, and its work.
func (c command) ownFlags(a *app) (*flag.FlagSet, action) {
	flags := newFlagSet(c.name)
	run := c.define(a, flags)
	definePasswordFile(flags)
	return flags, run
}

// commonFlags are for looking at: their values go nowhere.
func commonFlags() *flag.FlagSet {
	flags := newFlagSet("")
	new(app).defineCommonFlags(flags)
	return flags
}

func (a *app) defineCommonFlags(flags *flag.FlagSet) {
	flags.StringVar(&a.library, "library", "", "the reader's storage, or any `DIR` (default: the reader, else ReaderSync in your home folder)")
	flags.StringVar(&a.config, "config", "", "the OPML `FILE` (default: readersync.opml in the library)")
	flags.StringVar(&a.state, "state", "", "the `DIR` for the databases (default: .readersync in the library)")
	flags.StringVar(&a.device, "device", "auto", "the `KIND` of reader: auto, generic, kobo, kindle, pocketbook or remarkable")
	flags.StringVar(&a.systemRoot, "system-root", "/", "look for the machine's own files under `DIR`, for emulation")
	flags.BoolVar(&a.verbose, "verbose", false, "also print each request, without secrets (or -v)")
	flags.BoolVar(&a.verbose, "v", false, "")
	flags.BoolVar(&a.quiet, "quiet", false, "print only problems, and what the command is there to show (or -q)")
	flags.BoolVar(&a.quiet, "q", false, "")
}

// parseFlags takes flags before, between and after the arguments.
func parseFlags(flags *flag.FlagSet, args []string) ([]string, error) {
	var positional []string
	for {
		if err := flags.Parse(args); err != nil {
			return nil, err
		}
		rest := flags.Args()
		taken := len(args) - len(rest)
		if len(rest) == 0 || taken > 0 && args[taken-1] == "--" {
			return append(positional, rest...), nil
		}
		positional, args = append(positional, rest[0]), rest[1:]
	}
}
