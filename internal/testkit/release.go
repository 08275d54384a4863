package testkit

import (
	"os/exec"
	"strings"
	"testing"
)

// ReleaseVersion is what Release stamps.
const ReleaseVersion = "1.2.3"

// Release returns a folder that `go run ./build` has filled with these targets.
func Release(t testing.TB, targets ...string) string {
	t.Helper()
	Slow(t)
	dir, root := t.TempDir(), ModuleRoot(t)
	sourceState(t, root) // Ties the test's cached result to the source.
	cmd := exec.Command("go", "run", "./build", "-out", dir, "-version", ReleaseVersion, "-only", strings.Join(targets, ","))
	// The builder itself needs none of the test's settings, such as the race detector.
	cmd.Dir = root
	cmd.Env = append(cmd.Environ(), "GOFLAGS=-trimpath", "CGO_ENABLED=0")
	if result := Finish(t, cmd); result.Code != 0 {
		t.Fatalf("building %s: %s", targets, result)
	}
	return dir
}
