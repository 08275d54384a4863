package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"slices"

	"readersync/agent"
	"readersync/cmd/readersync/internal/setup"
	"readersync/internal/config"
	"readersync/internal/plain"
)

func checkCommand() command {
	return command{
		name:    "check",
		summary: "Read the OPML file and readersync.txt, with no network, and name each problem.",
		example: "readersync check",
		define: func(a *app, flags *flag.FlagSet) action {
			asJSON := flags.Bool("json", false, "print one JSON object")
			files := flags.Bool("files", false, "also check every book and edition against its checksum; the next sync mends what is damaged")
			return func(ctx context.Context, _ []string) error { return a.check(ctx, *asJSON, *files) }
		},
	}
}

// checkReport is the JSON of check.
type checkReport struct {
	setup.Checked
	Files *agent.FileCheck `json:"files,omitempty"`
}

func (a *app) check(ctx context.Context, asJSON, withFiles bool) error {
	options, err := a.options()
	if err != nil {
		return err
	}
	var checked checkReport
	if checked.Checked, err = setup.New(options).Check(ctx); err != nil {
		return err
	}
	var files agent.FileCheck
	if withFiles {
		if files, err = agent.New(options).CheckFiles(ctx); err != nil {
			return err
		}
		checked.Files = &files
	}
	switch {
	case asJSON:
		err = a.printJSON(checked)
	case a.quiet:
		printProblems(a.stdout, checked.Checked)
		printDamage(a.stdout, files)
	default:
		if printChecked(a.stdout, checked.Checked); withFiles {
			printFileCheck(a.stdout, files)
		}
	}
	switch {
	case err != nil:
		return err
	case !checked.Usable:
		return quietExit(exitUsage)
	case slices.ContainsFunc(checked.Problems, func(p setup.CheckedProblem) bool { return p.Failed }), len(files.Damaged)+len(files.Warnings) > 0:
		return quietExit(exitPartial)
	}
	return nil
}

func printDamage(w io.Writer, files agent.FileCheck) {
	for _, name := range files.Damaged {
		fmt.Fprintln(w, "damaged: "+plain.Line(name))
	}
	for _, warning := range files.Warnings {
		fmt.Fprintln(w, "warning: "+plain.Line(warning))
	}
}

func printFileCheck(w io.Writer, files agent.FileCheck) {
	for _, name := range files.Edited {
		fmt.Fprintln(w, "edited, and left as it is: "+plain.Line(name))
	}
	printDamage(w, files)
	fmt.Fprintf(w, "%s checked, %d damaged.\n", plain.Count(files.Checked, "file"), len(files.Damaged))
	if len(files.Damaged) > 0 {
		fmt.Fprintln(w, "The next sync mends those that their sources still list. Fetch any others again.")
	}
}

func printChecked(w io.Writer, checked setup.Checked) {
	for _, s := range checked.Sources {
		name := s.Name
		if s.Edition != s.Name {
			name = s.Edition + "/" + s.Name
		}
		if config.IsAddressList(s.File) {
			name += fmt.Sprintf(" (%s line %d)", s.File, s.Line) // Many lines may be named for one host.
		}
		fmt.Fprintln(w, "  "+plain.Line(name))
	}
	for _, list := range checked.Unfetched {
		fmt.Fprintf(w, "  %s (a list on the web, which only a sync reads)\n", plain.Line(list))
	}
	if checked.Brought > 0 {
		fmt.Fprintf(w, "  (%s of readersync.txt brought already)\n", plain.Count(checked.Brought, "line"))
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
