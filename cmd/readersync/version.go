package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"runtime"
	"runtime/debug"
)

// The build sets these.
var (
	version = "dev"
	commit  = ""
)

func versionCommand() command {
	return command{
		name:    "version",
		summary: "Show the version, commit and architecture.",
		example: "readersync version",
		define: func(a *app, _ *flag.FlagSet) action {
			return func(context.Context, []string) error {
				fmt.Fprintln(a.stdout, versionLine())
				return nil
			}
		},
	}
}

func versionLine() string {
	return fmt.Sprintf("readersync %s (commit %s, %s/%s)", version, cmp.Or(commit, stampedCommit()), runtime.GOOS, runtime.GOARCH)
}

// stampedCommit is the commit that `go build` recorded.
func stampedCommit() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return setting.Value[:min(12, len(setting.Value))]
			}
		}
	}
	return "unknown"
}
