//go:build unix

package process

import (
	"fmt"
	"io"
	"os/exec"
	"time"
)

// Guard starts a shell apart from this process, which runs the script if this
// process dies in any way, or else after the limit. The function that it returns
// ends the shell, which first runs the script if act is set.
func Guard(limit time.Duration, script string, args ...string) (end func(act bool), err error) {
	// Only this process has the other end of the shell's input.
	const frame = `act() { %s; }
{ sleep %d && act "$@"; kill -TERM -$$; } &
read -r _ || act "$@"
kill -TERM -$$`
	cmd := exec.Command("/bin/sh", append([]string{"-c", fmt.Sprintf(frame, script, int(limit.Seconds())), "guard"}, args...)...)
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
	return func(act bool) {
		if !act {
			_, _ = io.WriteString(input, "\n") // This fails only if the shell has ended.
		}
		_ = input.Close()
	}, nil
}
