//go:build unix

package process

import (
	"fmt"
	"io"
	"os/exec"
	"time"
)

// Guard starts a shell apart from this process. It runs the script once this
// process has closed the guard or died in any way, or else after the limit.
func Guard(limit time.Duration, script string, args ...string) (io.Closer, error) {
	// Only this process has the other end of the shell's input.
	frame := fmt.Sprintf("act() { %s; kill -TERM -$$; }\n{ sleep %d && act \"$@\"; } &\nread -r _\nact \"$@\"", script, int(limit.Seconds()))
	cmd := exec.Command("/bin/sh", append([]string{"-c", frame, "guard"}, args...)...)
	cmd.Dir, cmd.SysProcAttr = "/", detached()
	input, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	keepDescriptorsFromChildren()
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	go func() { _ = cmd.Wait() }()
	return input, nil
}
