package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"

	"readersync/internal/plain"
	"readersync/internal/storage/safefile"
)

func importCommand() command {
	return command{
		name:    "import",
		args:    "FILE",
		summary: "Merge a feed reader's export into the OPML file.",
		example: "readersync import subscriptions.opml",
		minArgs: 1, maxArgs: 1,
		define: func(a *app, _ *flag.FlagSet) action {
			return func(ctx context.Context, args []string) error { return a.importFile(ctx, args[0]) }
		},
	}
}

func (a *app) importFile(ctx context.Context, path string) error {
	editor, err := a.editor()
	if err != nil {
		return err
	}
	file, name := a.stdin, "the input"
	if path != "-" {
		if file, err = os.Open(path); err != nil {
			return usageError{safefile.Describe(path, err)}
		}
		defer func() { _ = file.Close() }()
		name = filepath.Base(path)
	}
	imported, err := editor.Import(ctx, name, file)
	if err != nil {
		return err
	}
	fmt.Fprintf(a.stdout, "Added %s to %s; %d already there.\n", plain.Count(imported.Added, "source"), plain.Line(imported.File), imported.Existed)
	checked, err := editor.Check(ctx)
	printProblems(a.stderr, checked)
	return err
}
