package main

import (
	"context"
	"errors"
	"flag"
	"io"
	"os"
	"slices"
	"strings"
	"time"
)

// app is the process's surroundings and the flags that every command takes.
type app struct {
	stdin          *os.File
	stdout, stderr *os.File
	now            func() time.Time

	library, config, state, device, systemRoot string
}

// action does a command's work, given the arguments that are not flags.
type action func(ctx context.Context, args []string) error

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

func commands() []command {
	return slices.Concat(libraryCommands(), setupCommands(), lookCommands(), machineCommands(), []command{demoCommand(), versionCommand()})
}

func (a *app) main(ctx context.Context, args []string) int {
	return a.exitCode(a.dispatch(ctx, args))
}

func (a *app) dispatch(ctx context.Context, args []string) error {
	switch {
	case len(args) == 0 && doubleClicked():
		args = []string{"ui"}
	case len(args) == 0:
		printOverview(a.stderr)
		return quietExit(exitUsage)
	case args[0] == "--version":
		args = []string{"version"}
	case args[0] == "help" && len(args) > 1:
		args = []string{args[1], "--help"}
	case args[0] == "help", args[0] == "--help", args[0] == "-h":
		printOverview(a.stdout)
		return nil
	}
	for _, c := range commands() {
		if c.name == args[0] {
			return a.invoke(ctx, c, args[1:])
		}
	}
	return usageErrorf("there is no command %q; run readersync --help for the list", args[0])
}

func (a *app) invoke(ctx context.Context, c command, args []string) error {
	flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	run := c.define(a, flags)
	a.defineCommonFlags(flags)
	args, err := parseFlags(flags, args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		printHelp(a.stdout, c, flags)
		return nil
	case err != nil:
		return usageErrorf("%s; run readersync %s --help", strings.Replace(err.Error(), " -", " --", 1), c.name)
	case len(args) < c.minArgs || len(args) > c.maxArgs:
		return usageErrorf("the usage is: %s; for example: %s", c.usage(), c.example)
	}
	return run(ctx, args)
}

func (a *app) defineCommonFlags(flags *flag.FlagSet) {
	flags.StringVar(&a.library, "library", "", "the reader's storage, or any `DIR` (default: the reader, else ReaderSync in your home folder)")
	flags.StringVar(&a.config, "config", "", "the OPML `FILE` (default: readersync.opml in the library)")
	flags.StringVar(&a.state, "state", "", "the `DIR` for the databases (default: .readersync in the library)")
	flags.StringVar(&a.device, "device", "auto", "the `KIND` of reader: auto, generic, kobo, kindle, pocketbook or remarkable")
	flags.StringVar(&a.systemRoot, "system-root", "/", "look for the machine's own files under `DIR`, for emulation")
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
