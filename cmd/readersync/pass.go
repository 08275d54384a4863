package main

import (
	"fmt"

	"readersync/agent"
	"readersync/internal/plain"
)

type passOutput struct{ json, dryRun bool }

// runPass shows a pass's progress, prints its report and picks its exit code.
func (a *app) runPass(output passOutput, run func(*agent.Agent, func(agent.Event)) (agent.Report, error)) error {
	engine, err := a.agent()
	if err != nil {
		return err
	}
	progress := a.progress(output.dryRun)
	report, err := run(engine, progress.show)
	progress.clear()
	if report.Sources == nil {
		return err
	}
	if output.json {
		if err := a.printJSON(report); err != nil {
			return err
		}
	} else if err == nil && !progress.quiet {
		a.printSummary(report, output.dryRun)
	} else if report.Counts != (agent.Counts{}) && !output.dryRun {
		a.say("Before it stopped: %s.", report.Counts)
	}
	switch {
	case err != nil:
		return err
	case report.NothingDone:
		return quietExit(exitNothing)
	case report.Failed > 0:
		return quietExit(exitPartial)
	}
	return nil
}

func (a *app) printSummary(report agent.Report, dryRun bool) {
	for _, source := range report.Sources {
		fmt.Fprintf(a.stdout, "%s: %s\n", plain.Line(source.Name), source.Summary())
	}
	if dryRun {
		fmt.Fprintf(a.stdout, "Dry run, so nothing was changed. It would be: %s.\n", report.Counts)
	} else {
		fmt.Fprintf(a.stdout, "In all: %s.\n", report.Counts)
	}
}
