package testkit

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"readersync/internal/release"
)

// Binary is a built readersync, and the programs that start it.
type Binary struct {
	Path    string
	Wrapper []string
}

// Build returns readersync as built for this machine, with the race detector if the test has it.
func Build(t testing.TB) Binary {
	t.Helper()
	return Binary{Path: build(t, runtime.GOOS, runtime.GOARCH, false)}
}

// BuildARM returns readersync as built for a 32-bit reader, to run under qemu.
func BuildARM(t testing.TB) Binary {
	t.Helper()
	Slow(t)
	wrapper := []string{Program(t, "qemu-arm-static")}
	return Binary{Path: build(t, "linux", "arm", true), Wrapper: wrapper}
}

// BuildWindows returns the path of readersync as built for Windows.
func BuildWindows(t testing.TB) string {
	t.Helper()
	return build(t, "windows", "amd64", false)
}

// build keeps binaries in .cache, named for the state of the source, so that
// all test packages share one build.
func build(t testing.TB, system, arch string, reader bool) string {
	t.Helper()
	root := ModuleRoot(t)
	variant, flags, environment := system+"-"+arch, release.Flags(arch, reader), release.Environment(system, arch)
	if !reader && system == runtime.GOOS && racing() {
		variant, flags, environment = "race", append(flags, "-race"), append(environment, "CGO_ENABLED=1")
	}
	prefix := filepath.Join(root, ".cache", "readersync-"+variant+"-")
	path := prefix + sourceState(t, root) + ".exe"
	Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	// bbolt's file lock is portable, waits, and ends with a test that is killed.
	lock, err := bolt.Open(filepath.Join(root, ".cache", variant+".lock"), 0o644, nil)
	Must(t, err)
	defer func() { Must(t, lock.Close()) }()
	if _, err := os.Stat(path); err == nil {
		return path
	}
	older, _ := filepath.Glob(prefix + "*")
	for _, old := range older {
		if info, err := os.Stat(old); err == nil && time.Since(info.ModTime()) > 30*time.Minute {
			_ = os.RemoveAll(old)
		}
	}
	fresh := prefix + "unfinished"
	cmd := exec.Command("go", slices.Concat([]string{"build", "-o", fresh}, flags, []string{"./cmd/readersync"})...)
	cmd.Dir = root
	cmd.Env = append(os.Environ(), environment...)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("building for %s: %v\n%s", arch, err, output)
	}
	Must(t, os.Rename(fresh, path))
	return path
}

func racing() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// sourceState also tells go test's cache that the test depends on every source file.
func sourceState(t testing.TB, root string) string {
	t.Helper()
	state := sha256.New()
	Must(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name := entry.Name()
		if entry.IsDir() {
			switch name {
			case ".git", ".cache", "dist", "demo-library", "docs", "e2e", "testdata":
				return filepath.SkipDir
			}
			return nil
		}
		if strings.HasSuffix(name, "_test.go") {
			return nil
		}
		info, err := os.Stat(path)
		if err == nil {
			fmt.Fprintln(state, path, info.Size(), info.ModTime().UnixNano())
		}
		return err
	}))
	return fmt.Sprintf("%x", state.Sum(nil)[:6])
}

// Result is how a run of the binary ended.
type Result struct {
	Stdout, Stderr string
	Code           int
}

func (r Result) String() string {
	return fmt.Sprintf("exit code %d\nstdout:\n%s\nstderr:\n%s", r.Code, r.Stdout, r.Stderr)
}

// Command prepares a run with a home folder of its own and no proxy.
func (b Binary) Command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	line := append(append(append([]string{}, b.Wrapper...), b.Path), args...)
	cmd := exec.Command(line[0], line[1:]...)
	cmd.Dir = t.TempDir()
	cmd.Env = []string{"HOME=" + cmd.Dir, "USERPROFILE=" + cmd.Dir, "TZ=UTC", "PATH=" + os.Getenv("PATH"), "SYSTEMROOT=" + os.Getenv("SYSTEMROOT")}
	cmd.Env = append(cmd.Env, "GORACE=halt_on_error=1 atexit_sleep_ms=0")
	return cmd
}

// Run runs the binary to its end.
func (b Binary) Run(t testing.TB, args ...string) Result {
	t.Helper()
	return Finish(t, b.Command(t, args...))
}

// Finish runs a prepared command to its end.
func Finish(t testing.TB, cmd *exec.Cmd) Result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	var exit *exec.ExitError
	if err := cmd.Run(); err != nil && !errors.As(err, &exit) {
		t.Fatal(err)
	}
	if strings.Contains(stderr.String(), "WARNING: DATA RACE") {
		t.Fatal(&stderr)
	}
	return Result{Stdout: stdout.String(), Stderr: stderr.String(), Code: cmd.ProcessState.ExitCode()}
}
