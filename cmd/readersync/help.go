package main

import (
	"flag"
	"fmt"
	"io"
	"strings"
)

const (
	tagline   = "brings OPDS books and news editions to an e-ink reader"
	mainUsage = "readersync COMMAND [flags] [arguments]"
	startHere = "To begin, plug the reader in and run readersync ui, or try readersync demo."
)

// flagHelp is a flag as help shows it.
type flagHelp struct {
	name  string
	value string // Empty for a switch.
	usage string
}

// described leaves out the short names, which have no usage of their own.
func described(flags *flag.FlagSet) (all []flagHelp) {
	flags.VisitAll(func(f *flag.Flag) {
		if value, usage := flag.UnquoteUsage(f); usage != "" {
			all = append(all, flagHelp{f.Name, value, usage})
		}
	})
	return all
}

func (c command) flags() []flagHelp {
	flags, _ := c.ownFlags(new(app))
	return described(flags)
}

func (c command) usage() string {
	return strings.TrimSpace("readersync " + c.name + " [flags] " + c.args)
}

// words returns the arguments of a command whose usage line spells them out, as in "bash|zsh|fish".
func (c command) words() []string {
	if c.args == "" || c.args != strings.ToLower(c.args) {
		return nil
	}
	return strings.Split(c.args, "|")
}

func printOverview(w io.Writer) {
	fmt.Fprintf(w, "readersync %s.\n\nUsage: %s\n", tagline, mainUsage)
	for _, j := range jobs() {
		fmt.Fprintf(w, "\n%s:\n", j.title)
		for _, c := range j.commands {
			printRow(w, fmt.Sprintf("  %-10s  ", c.name), c.summary)
		}
	}
	fmt.Fprintf(w, "\n%s\nRun readersync COMMAND --help for its flags and an example.\n", startHere)
}

func printHelp(w io.Writer, c command) {
	fmt.Fprintf(w, "Usage: %s\n\n%s\n\nExample:\n  %s\n", c.usage(), c.summary, c.example)
	printFlags(w, "Flags", c.flags())
	printFlags(w, "Flags of every command, before or after its name", described(commonFlags()))
}

func printFlags(w io.Writer, heading string, flags []flagHelp) {
	if len(flags) > 0 {
		fmt.Fprintf(w, "\n%s:\n", heading)
	}
	for _, f := range flags {
		printRow(w, fmt.Sprintf("  %-21s ", "--"+f.name+" "+f.value), f.usage)
	}
}

// printRow wraps a text to a terminal's usual width, beside its label.
func printRow(w io.Writer, label, text string) {
	line := label
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
			line += word
		case len(line)+len(word) < usualWidth-1:
			line += " " + word
		default:
			fmt.Fprintln(w, line)
			line = strings.Repeat(" ", len(label)) + word
		}
	}
	fmt.Fprintln(w, line)
}
