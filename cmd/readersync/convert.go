package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"path/filepath"

	"readersync/agent"
	"readersync/devices"
	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/format"
	"readersync/internal/picture"
	"readersync/internal/plain"
)

func convertCommand() command {
	return command{
		name: "convert", args: "FILE...", minArgs: 1, maxArgs: anyNumber,
		summary: "Convert EPUB, FB2 and comic files to EPUB, KEPUB or AZW3.",
		example: "readersync convert emma.epub --to azw3 --out Kindle/documents",
		define: func(a *app, flags *flag.FlagSet) action {
			var request convert.FileRequest
			flags.Func("to", "the `FORMAT`: epub, kepub, azw3 or cbz (default: the reader's best, else azw3 for an EPUB and epub for the rest)",
				func(name string) error {
					if request.To, _ = format.Parse(name); !convert.IsTarget(request.To) {
						return errors.New("it takes epub, kepub, azw3 or cbz")
					}
					return nil
				})
			flags.StringVar(&request.Folder, "out", "", "write into `DIR` (default: beside each file)")
			return func(ctx context.Context, files []string) error { return a.convert(ctx, request, files) }
		},
	}
}

func (a *app) convert(ctx context.Context, request convert.FileRequest, files []string) error {
	reader, err := a.readerInfo()
	if err != nil {
		return err
	}
	request.Fitter = picture.NewFitter()
	if reader.Kind != devices.Generic {
		request.Opens, request.Screen = reader.Formats, reader.Screen
	}
	// From a PC the model is not known, so colour is kept.
	request.Screen.Colour = request.Screen.Colour || !reader.OnDevice
	line, failed := a.progress(false), 0
	for _, request.Path = range files {
		name := plain.Line(filepath.Base(request.Path))
		request.Progress = func(done, total int64) {
			line.show(agent.Event{Kind: agent.Progress, Text: name, Done: done, Total: total})
		}
		written, result, err := convert.File(ctx, request)
		if line.clear(); ctx.Err() != nil {
			return errors.New("converting was interrupted, and left no unfinished file; run the command again")
		}
		if err != nil {
			fmt.Fprintf(a.stderr, "%s: %s\n", name, plain.Line(err.Error()))
			failed++
			continue
		}
		for _, warning := range result.Warnings {
			fmt.Fprintf(a.stderr, "%s: warning: %s\n", name, plain.Line(warning))
		}
		a.say("converted: %s", plain.Line(written))
	}
	switch failed {
	case 0:
		return nil
	case len(files):
		return quietExit(exitNothing)
	}
	return quietExit(exitPartial)
}

// readerInfo describes the reader that was named or is at hand, or else a generic one.
func (a *app) readerInfo() (devices.Info, error) {
	kind, err := devices.ParseKind(a.device)
	if err != nil {
		return devices.Info{}, usageError{err}
	}
	host := devices.SystemHost(a.systemRoot)
	found, _, _ := devices.Locate(host) // With several readers connected, none is meant.
	device, err := devices.Open(devices.Options{Host: host, Library: cmp.Or(a.library, found), Kind: kind, Now: a.now})
	if err != nil {
		return devices.Info{}, err
	}
	return device.Info(), nil
}
