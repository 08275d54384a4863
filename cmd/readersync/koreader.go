package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"readersync/cmd/readersync/internal/doctor"
	"readersync/cmd/readersync/internal/koreader"
	"readersync/devices"
	"readersync/internal/config/schedule"
	"readersync/internal/service/process"
	"readersync/internal/storage/layout"
)

// longestAnswer is the limit on the plugin's hold on standby.
const longestAnswer = time.Hour

func koreaderCommand() command {
	return command{
		name:    "koreader",
		args:    "ACTION [ANSWER...]",
		summary: "Answer the plugin for KOReader, which runs this for you.",
		example: "readersync koreader status",
		minArgs: 1, maxArgs: anyNumber,
		define: func(a *app, flags *flag.FlagSet) action {
			parent := flags.Int("parent", 0, "stop when the process with this `ID` ends")
			return func(ctx context.Context, args []string) error {
				process.CloseInherited()
				ctx, stop := context.WithTimeout(ctx, longestAnswer)
				defer stop()
				defer context.AfterFunc(ctx, exitSoon)()
				if *parent > 0 {
					go stopWith(ctx, *parent, stop)
				}
				// KOReader on a PC has no business with a reader that happens to be plugged in.
				host := devices.SystemHost(a.systemRoot)
				if kind, _ := devices.Detect(host); kind == devices.Generic && a.library == "" && host.Home != "" {
					a.library = filepath.Join(host.Home, layout.HomeLibrary)
				}
				options, err := a.options()
				if err != nil {
					return err
				}
				plugin := koreader.Plugin{Options: options, Out: a.stdout}
				if err := a.answerPlugin(ctx, plugin, args[0], args[1:]); err != nil {
					plugin.Explain(err)
					return quietExit(exitNothing)
				}
				return nil
			}
		},
	}
}

func (a *app) answerPlugin(ctx context.Context, plugin koreader.Plugin, action string, args []string) error {
	switch {
	case action == "due", action == "now":
		return plugin.Sync(ctx, action == "now")
	case action == "status":
		return plugin.Status(ctx)
	case action == "paper":
		return plugin.Paper(ctx, strings.Join(args, ""))
	case action == "add":
		return plugin.Add(ctx, a.stdin, args)
	case action == "saved" && len(args) > 0:
		return plugin.AddSaved(ctx, args[0], args[1:])
	case action == "doctor":
		err := doctor.Save(plugin.Options.Library, a.examine(ctx, plugin.Options))
		if err == nil {
			plugin.Say(savedReport)
		}
		return err
	}
	return fmt.Errorf("there is no action %q; use due, now, status, paper, add, saved DIR or doctor", action)
}

// stopWith frees the storage when KOReader exits, as it does to hand that to a PC.
func stopWith(ctx context.Context, pid int, stop func()) {
	defer stop()
	parent, err := os.FindProcess(pid)
	for err == nil && schedule.Sleep(ctx, 250*time.Millisecond) == nil {
		err = parent.Signal(syscall.Signal(0))
	}
}

// exitSoon ends a program that is stuck. It runs from the storage, which it would keep from a PC.
func exitSoon() {
	time.Sleep(time.Second)
	os.Exit(exitNothing)
}
