package process

import (
	"bufio"
	"io"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"readersync/internal/testkit"
)

// stopWhenReady stops a script after its first line, and returns what it and
// its children print until the last of them is gone.
func stopWhenReady(t *testing.T, script string, grace time.Duration) (*exec.Cmd, string) {
	testkit.Program(t, "sleep")
	cmd := exec.Command(testkit.Program(t, "sh"), "-c", script)
	reader, writer := io.Pipe()
	cmd.Stdout = writer
	stop := make(chan struct{})
	go func() {
		_ = RunHumbly(cmd, stop, grace)
		_ = writer.Close()
	}()
	output := bufio.NewReader(reader)
	_, err := output.ReadString('\n')
	testkit.Must(t, err)
	close(stop)
	rest, err := io.ReadAll(output)
	testkit.Must(t, err)
	return cmd, string(rest)
}

func TestStopAsksFirst(t *testing.T) {
	if _, rest := stopWhenReady(t, `trap 'echo tidied; exit' TERM; echo ready; while :; do sleep 0.1; done`, time.Minute); rest != "tidied\n" {
		t.Errorf("the script printed %q", rest)
	}
}

func TestStopKillsAChildThatWillNotEndAndItsOwnChildren(t *testing.T) {
	cmd, rest := stopWhenReady(t, `trap '' TERM; (sleep 20; echo survived) & echo ready; wait`, 10*time.Millisecond)
	if signal := cmd.ProcessState.Sys().(syscall.WaitStatus).Signal(); signal != syscall.SIGKILL || rest != "" {
		t.Errorf("the script ended by %v and printed %q", signal, rest)
	}
}
