package main

import (
	"context"
	"flag"
	"fmt"

	"readersync/internal/config"
	"readersync/internal/plain"
)

func importCommand() command {
	return command{
		name:    "import",
		args:    "FILE...",
		summary: "Take in OPML, addresses, shortcuts, or a list from Pocket, Instapaper or KOReader.",
		example: "readersync import subscriptions.opml",
		minArgs: 1, maxArgs: anyNumber,
		define: func(a *app, _ *flag.FlagSet) action { return a.importFiles },
	}
}

func (a *app) importFiles(ctx context.Context, paths []string) error {
	editor, err := a.editorWithWarning()
	if err != nil {
		return err
	}
	for _, path := range paths {
		if config.IsCalibreLibrary(path) {
			return usageError{config.ErrCalibreLibrary}
		}
		file, name, err := a.openInput(path)
		if err != nil {
			return err
		}
		imported, err := editor.Import(ctx, name, file)
		_ = file.Close()
		if err != nil {
			return err
		}
		noun := "source"
		if imported.AsLines {
			noun = "line"
		}
		a.say("Added %s to %s; %d already there.", plain.Count(imported.Added, noun), imported.File, imported.Existed)
		for _, note := range imported.Notes {
			fmt.Fprintln(a.stderr, plain.Line(note))
		}
	}
	checked, err := editor.Check(ctx)
	if checked.Usable { // If nothing was added, there may be no file.
		printProblems(a.stderr, checked)
	}
	return err
}
