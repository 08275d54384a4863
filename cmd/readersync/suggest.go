package main

import (
	"cmp"
	"flag"
	"fmt"
	"slices"
	"strings"

	"readersync/internal/plain"
)

func unknownCommand(typed string) error {
	if strings.ContainsAny(typed, "/:@") {
		return usageErrorf("an address or a file is not a command; put add before it to follow it, fetch to get it once, or import to take in its list")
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

// checkArgs repeats only an argument that was meant to be one of the command's own words, as another may hold a secret.
func (c command) checkArgs(args []string) error {
	switch words := c.words(); {
	case len(args) < c.minArgs:
		return usageErrorf("%s needs %s; for example: %s", c.name, c.args, c.example)
	case len(args) > 0 && c.maxArgs == 0:
		return usageErrorf("%s takes no argument; run readersync %[1]s --help for its flags", c.name)
	case len(args) > c.maxArgs:
		return usageErrorf("%s takes only %s; put a name with spaces in quotation marks", c.name, c.args)
	case words != nil && !slices.Contains(words, args[0]):
		if meant := meantAmong(args[0], words); meant != "" {
			return usageErrorf("%s does not take %q; did you mean %s?", c.name, args[0], meant)
		}
	}
	return nil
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
		cause := strings.NewReplacer("flag -", "--", "for -", "for --", "flag needs an argument: -", "a value is missing after --", ": parse error", "")
		return usageErrorf("%s; %s", cause.Replace(err.Error()), help)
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

// asArgument quotes other people's text for a command that is to be copied. If
// some shell would act on it even so, the placeholder stands in its place.
func asArgument(text, placeholder string) string {
	if text == "" || strings.ContainsAny(text, "\"“”$`\\!%") {
		return placeholder
	}
	return `"` + plain.Line(text) + `"`
}
