package service

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"readersync/internal/testkit"
)

func run(t testing.TB, program string, args ...string) string {
	t.Helper()
	output, err := exec.Command(program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", program, args, err, output)
	}
	return strings.TrimSpace(string(output))
}

func loopbackUp(t *testing.T) { run(t, "ip", "link", "set", "lo", "up") }

func mountMemory(t *testing.T, dir string) {
	run(t, "mount", "-t", "tmpfs", "tmpfs", dir)
	unmountAtEnd(t, dir)
}

func unmountAtEnd(t *testing.T, dir string) {
	t.Cleanup(func() { _ = syscall.Unmount(dir, syscall.MNT_DETACH) })
}

func numbered(dir string) (numbers []int) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if number, err := strconv.Atoi(entry.Name()); err == nil {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

func threads(pid int) []int { return numbered(fmt.Sprintf("/proc/%d/task", pid)) }

func procFile(pid int, name string) string {
	data, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, name))
	return strings.TrimSpace(string(data))
}

// statusField is a number from a process's or a thread's status, or -1.
func statusField(pid int, name string) int {
	number := -1
	_, rest, _ := strings.Cut(procFile(pid, "status"), "\n"+name+":")
	_, _ = fmt.Sscan(rest, &number)
	return number
}

// alive is false also for a process that only waits to be reaped.
func alive(pid int) bool { return statusField(pid, "VmRSS") >= 0 }

// held lists a process's files, mappings, working directory and program.
func held(pid int) []string {
	links, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", pid))
	mappings, _ := filepath.Glob(fmt.Sprintf("/proc/%d/map_files/*", pid))
	return append(append(links, mappings...), fmt.Sprintf("/proc/%d/cwd", pid), fmt.Sprintf("/proc/%d/exe", pid))
}

// holders lists what any process in this mount namespace holds on the file
// system of dir. Paths would not do: a lazy unmount changes them.
func holders(t *testing.T, dir string) (found []string) {
	var volume syscall.Stat_t
	testkit.Must(t, syscall.Stat(dir, &volume))
	ours, err := os.Readlink("/proc/self/ns/mnt")
	testkit.Must(t, err)
	for _, pid := range numbered("/proc") {
		if theirs, _ := os.Readlink(fmt.Sprintf("/proc/%d/ns/mnt", pid)); theirs != ours {
			continue
		}
		for _, link := range held(pid) {
			var file syscall.Stat_t
			if syscall.Stat(link, &file) == nil && file.Dev == volume.Dev {
				found = append(found, link)
			}
		}
	}
	return found
}
