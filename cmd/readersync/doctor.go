package main

import (
	"context"
	"flag"
	"fmt"
	"net"

	"readersync/agent"
	"readersync/cmd/readersync/internal/doctor"
	"readersync/internal/storage/layout"
)

const savedReport = "The report is " + layout.DoctorLog + ", at the top of the drive. It holds no password or key."

func doctorCommand() command {
	return command{
		name:    "doctor",
		summary: "Describe this machine and the last syncs, with no secret, for a report of a problem.",
		example: "readersync doctor --write",
		define: func(a *app, flags *flag.FlagSet) action {
			write := flags.Bool("write", false, "also write it to "+layout.DoctorLog+" in the library")
			return func(ctx context.Context, _ []string) error {
				options, err := a.options()
				if err != nil {
					return err
				}
				report := a.examine(ctx, options)
				fmt.Fprint(a.stdout, report)
				if !*write {
					return nil
				}
				if err = doctor.Save(options.Library, report); err == nil && !a.quiet {
					fmt.Fprintln(a.stderr, savedReport)
				}
				return err
			}
		},
	}
}

func (a *app) examine(ctx context.Context, options agent.Options) string {
	return doctor.Examine(ctx, doctor.Options{Agent: options, Program: versionLine(), LookUp: net.DefaultResolver.LookupHost})
}

// reportIfAsked serves an owner whose reader has no menu to ask from.
func (a *app) reportIfAsked(ctx context.Context) {
	if options, err := a.options(); err == nil && ctx.Err() == nil && doctor.IsAskedFor(options.Library) {
		_ = doctor.Save(options.Library, a.examine(ctx, options)) // The request stays, for the next pass.
	}
}
