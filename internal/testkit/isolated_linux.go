package testkit

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// Isolated runs the test again in mount and network namespaces of its own, and
// reports whether this is that run. There the loopback link starts down.
func Isolated(t *testing.T, programs ...string) bool {
	t.Helper()
	const marker = "READERSYNC_TEST_ISOLATED"
	if os.Getenv(marker) != "" {
		return true
	}
	Slow(t)
	t.Parallel()
	for _, program := range append(programs, "ip", "mount", "umount") {
		Program(t, program)
	}
	unshare := Program(t, "unshare")
	if exec.Command(unshare, "--mount", "--net", "true").Run() != nil {
		Missing(t, "making namespaces needs root")
	}
	Build(t)
	cmd := exec.Command(unshare, "--mount", "--net", "--propagation", "private", os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), marker+"=1")
	output, err := cmd.CombinedOutput()
	if err != nil || !strings.Contains(string(output), "--- PASS: "+t.Name()) {
		t.Fatalf("in its namespaces: %v\n%s", err, output)
	}
	t.Logf("%s", output)
	return false
}
