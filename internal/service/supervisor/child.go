package supervisor

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"time"

	"readersync/internal/service/process"
)

// stopGrace leaves the kill, and the kernel's clearing up, the rest of a second.
const stopGrace = 400 * time.Millisecond

// runPass runs one pass to its end. Closing stop ends it early.
func runPass(line []string, stop <-chan struct{}) outcome {
	var (
		stdout bytes.Buffer
		stderr lastWords
	)
	cmd := exec.Command(line[0], line[1:]...)
	cmd.Dir = string(filepath.Separator)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	// A program that the pass started may outlive it with the pipes open.
	cmd.WaitDelay = stopGrace
	if err := process.RunHumbly(cmd, stop, stopGrace); cmd.ProcessState == nil {
		return outcome{ending: failed, summary: "could not start (" + err.Error() + "); install readersync again"}
	}
	return judge(cmd.ProcessState.ExitCode(), stdout.Bytes(), &stderr)
}
