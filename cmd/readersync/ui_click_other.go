//go:build !windows

package main

import (
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/term"
)

// doubleClicked knows the Finder by its habit: it opens a terminal, and runs
// the program there by its whole path.
func doubleClicked() bool {
	return runtime.GOOS == "darwin" && filepath.IsAbs(os.Args[0]) && term.IsTerminal(int(os.Stdin.Fd()))
}
