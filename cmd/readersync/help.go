package main

import (
	"flag"
	"fmt"
	"io"
	"strings"
)

func (c command) usage() string {
	return strings.TrimSpace("readersync " + c.name + " [flags] " + c.args)
}

func printOverview(w io.Writer) {
	fmt.Fprint(w, "readersync brings OPDS books and news editions to an e-ink reader.\n\n")
	fmt.Fprint(w, "Usage: readersync COMMAND [flags] [arguments]\n\nCommands:\n")
	for _, c := range commands() {
		fmt.Fprintf(w, "  %-10s %s\n", c.name, c.summary)
	}
	fmt.Fprint(w, "\nRun readersync COMMAND --help for its flags and an example.\n")
}

func printHelp(w io.Writer, c command, flags *flag.FlagSet) {
	fmt.Fprintf(w, "Usage: %s\n\n%s\n\nExample:\n  %s\n\nFlags:\n", c.usage(), c.summary, c.example)
	flags.VisitAll(func(f *flag.Flag) {
		value, usage := flag.UnquoteUsage(f)
		fmt.Fprintf(w, "  %-20s %s\n", "--"+f.Name+" "+value, usage)
	})
}
