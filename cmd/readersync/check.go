package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"slices"

	"readersync/cmd/readersync/internal/setup"
	"readersync/internal/plain"
)

func checkCommand() command {
	return command{
		name:    "check",
		summary: "Read the OPML file, with no network, and name each problem.",
		example: "readersync check",
		define: func(a *app, flags *flag.FlagSet) action {
			asJSON := flags.Bool("json", false, "print one JSON object")
			return func(ctx context.Context, _ []string) error { return a.check(ctx, *asJSON) }
		},
	}
}

func (a *app) check(ctx context.Context, asJSON bool) error {
	editor, err := a.editor()
	if err != nil {
		return err
	}
	checked, err := editor.Check(ctx)
	if err != nil {
		return err
	}
	if asJSON {
		err = a.printJSON(checked)
	} else {
		printChecked(a.stdout, checked)
	}
	switch {
	case err != nil:
		return err
	case !checked.Usable:
		return quietExit(exitUsage)
	case slices.ContainsFunc(checked.Problems, func(p setup.CheckedProblem) bool { return p.Failed }):
		return quietExit(exitPartial)
	}
	return nil
}

func printChecked(w io.Writer, checked setup.Checked) {
	for _, s := range checked.Sources {
		name := s.Name
		if s.Edition != s.Name {
			name = s.Edition + "/" + s.Name
		}
		fmt.Fprintln(w, "  "+plain.Line(name))
	}
	for _, list := range checked.Unfetched {
		fmt.Fprintf(w, "  %s (a list on the web, which only a sync reads)\n", plain.Line(list))
	}
	printProblems(w, checked)
	if checked.Usable {
		fmt.Fprintf(w, "%s, %s.\n", plain.Count(len(checked.Sources), "source"), plain.Count(len(checked.Problems), "problem"))
	}
}

func printProblems(w io.Writer, checked setup.Checked) {
	for _, p := range checked.Problems {
		line := p.File
		if p.Line > 0 {
			line += fmt.Sprintf(" line %d", p.Line)
		}
		if !p.Failed {
			line += ": warning"
		}
		if p.Source != "" && p.Source != p.File {
			line += ": " + p.Source
		}
		fmt.Fprintln(w, plain.Line(line+": "+p.Text))
	}
}
