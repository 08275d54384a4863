//go:build !reader && !arm && !386

package main

import (
	"context"
	"fmt"
	"math"
	"os/exec"
	"runtime"

	"readersync/agent"
	"readersync/cmd/readersync/internal/ui"
	"readersync/devices"
	"readersync/internal/install"
)

func (a *app) servePage(ctx context.Context, f pageFlags) error {
	kind, err := devices.ParseKind(a.device)
	if err != nil {
		return usageError{err}
	}
	if f.port < 0 || f.port > math.MaxUint16 {
		return usageErrorf("there is no port %d; give --port a number up to %d, or leave it out", f.port, math.MaxUint16)
	}
	page, err := ui.Listen(ui.Options{
		Agent: agent.Options{
			Library: a.library, Config: a.config, State: a.state, Device: kind, Host: devices.SystemHost(a.systemRoot), Now: a.now,
		},
		NewClient: a.client, Port: f.port, Packages: install.OwnSource(f.packagePath),
	})
	if err != nil {
		return err
	}
	fmt.Fprintln(a.stderr, "The page is at the address below. Keep this window open; Quit on the page, or Ctrl+C here, ends it.")
	fmt.Fprintln(a.stdout, page.URL())
	if !f.noBrowser {
		go func() {
			if err := browserCommand(page.URL()).Run(); err != nil {
				fmt.Fprintln(a.stderr, "No browser could be opened; copy the address into one.")
			}
		}()
	}
	return page.Serve(ctx)
}

func browserCommand(address string) *exec.Cmd {
	switch runtime.GOOS {
	case "windows":
		return exec.Command("rundll32", "url.dll,FileProtocolHandler", address)
	case "darwin":
		return exec.Command("/usr/bin/open", address)
	}
	return exec.Command("xdg-open", address)
}
