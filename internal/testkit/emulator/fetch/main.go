// Command fetch downloads the emulated reader's Debian packages, unless they are there already.
package main

import (
	"fmt"
	"os"

	"readersync/internal/testkit/emulator"
)

func main() {
	if err := emulator.Fetch(); err != nil {
		fmt.Fprintln(os.Stderr, "fetch:", err)
		os.Exit(1)
	}
}
