package main

import (
	"cmp"
	"flag"
	"fmt"
	"strings"

	"readersync/internal/plain"
)

func unknownCommand(typed string) error {
	if strings.Contains(typed, "://") {
		return usageErrorf("an address is not a command; put add before it to follow it, or fetch to get it once")
	}
	var names []string
	for _, c := range commands() {
		names = append(names, c.name)
	}
	elsewhere := map[string]string{
		"ls": "list", "rm": "remove", "delete": "remove", "unsubscribe": "remove", "subscribe": "add", "get": "fetch",
		"download": "fetch", "update": "sync", "pull": "sync", "man": "manual", "setup": "ui", "init": "add", "find": "search",
	}
	next := "run readersync --help for the list"
	if meant := cmp.Or(elsewhere[typed], meantAmong(typed, names)); meant != "" {
		next = fmt.Sprintf("did you mean %s?", meant)
	}
	return usageErrorf("there is no command %q; %s", plain.Shorten(typed, 40), next)
}

// meantAmong returns the name that typed misspells, or the only one that it begins, or "".
func meantAmong(typed string, names []string) string {
	var begun []string
	for _, name := range names {
		if strings.HasPrefix(name, strings.ToLower(typed)) {
			begun = append(begun, name)
		}
	}
	if len(begun) == 1 {
		return begun[0]
	}
	return plain.Nearest(typed, names)
}

// unknownFlag reads the name from package flag's error, which has no type.
func unknownFlag(err error) (name string, ok bool) {
	return strings.CutPrefix(err.Error(), "flag provided but not defined: -")
}

// flagError words what package flag refused.
func flagError(err error, flags *flag.FlagSet) error {
	help := "run " + strings.TrimSpace("readersync "+flags.Name()) + " --help"
	typed, isUnknown := unknownFlag(err)
	if !isUnknown {
		return usageErrorf("%s; %s", strings.Replace(err.Error(), " -", " --", 1), help)
	}
	var names []string
	for _, f := range described(flags) {
		names = append(names, f.name)
	}
	if meant := meantAmong(typed, names); meant != "" {
		help = fmt.Sprintf("did you mean --%s?", meant)
	}
	return usageErrorf("there is no flag --%s; %s", typed, help)
}

// earlyFlagError is flagError for what stands before the command.
func earlyFlagError(err error) error {
	if typed, isUnknown := unknownFlag(err); isUnknown {
		for _, c := range commands() {
			if flags, _ := c.ownFlags(new(app)); flags.Lookup(typed) != nil {
				return usageErrorf("--%s is not a flag of every command; put it after the command's name", typed)
			}
		}
	}
	return flagError(err, commonFlags())
}
