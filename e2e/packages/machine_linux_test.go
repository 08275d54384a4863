package packages

import (
	"bufio"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"readersync/internal/testkit"
)

// patience is far longer than anything takes, as a loaded machine emulates slowly.
const patience = 2 * time.Minute

// files maps names to content. A name that ends in "/" is a folder.
type files map[string]string

func (f files) write(t *testing.T, dir string) {
	t.Helper()
	for name, content := range f {
		parent, base := path.Split(name)
		// An unusual mode shows whether a package sets that of a stock folder.
		testkit.Must(t, os.MkdirAll(filepath.Join(dir, parent), 0o751))
		if base != "" {
			testkit.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o755))
		}
	}
}

// recorder stands in for a maker's program, and notes how it was called.
const recorder = "#!/bin/sh\necho \"${0##*/} $*\" >>/tmp/calls\n"

// machine is an imitation reader. Its storage is a folder of its own, which
// the test sees as a PC would, and which is mounted only while the reader is on.
type machine struct {
	t                       *testing.T
	root, drive, mountPoint string
	shell                   *exec.Cmd
	input                   io.Writer
	output                  *bufio.Reader
}

func newMachine(t *testing.T, mountPoint string, system, drive files) *machine {
	root := t.TempDir()
	m := &machine{t: t, root: root, drive: filepath.Join(root, "dev", "storage"), mountPoint: mountPoint}
	files{"dev/null": "", "dev/urandom": "", "dev/binfmt/": "", "proc/": "", "tmp/": "", "etc/": "", "usr/bin/": "", mountPoint + "/": ""}.write(t, root)
	system.write(t, root)
	drive.write(t, m.drive)
	busybox := testkit.Program(t, "busybox")
	program, err := os.ReadFile(busybox)
	testkit.Must(t, err)
	files{"bin/busybox": string(program)}.write(t, root)
	applets, err := exec.Command(busybox, "--list").Output()
	testkit.Must(t, err)
	for applet := range strings.FieldsSeq(string(applets)) {
		if applet != "busybox" {
			testkit.Must(t, os.Symlink("busybox", filepath.Join(root, "bin", applet)))
		}
	}
	t.Cleanup(m.powerOff)
	return m
}

// powerOnScript teaches the kernel to run ARM programs, for this user namespace only.
const powerOnScript = `set -e
mount --make-rprivate /
mount -t binfmt_misc none dev/binfmt
elf='\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00'
printf %s ":arm:M::\x7fELF\x01\x01\x01$elf\x28\x00::$1:F" >dev/binfmt/register
printf %s ":arm64:M::\x7fELF\x02\x01\x01$elf\xb7\x00::$2:F" >dev/binfmt/register
mount -t proc none proc
mount --bind /dev/null dev/null
mount --bind /dev/urandom dev/urandom
exec chroot . /bin/sh -c 'echo on; exec sh'`

// powerOn starts a shell as the first process of the machine. /tmp is empty again.
func (m *machine) powerOn() {
	m.t.Helper()
	testkit.Must(m.t, os.RemoveAll(filepath.Join(m.root, "tmp")))
	files{"tmp/": ""}.write(m.t, m.root)
	shell := exec.Command(testkit.Program(m.t, "busybox"), "sh", "-c", powerOnScript, "sh",
		testkit.Program(m.t, "qemu-arm-static"), testkit.Program(m.t, "qemu-aarch64-static"))
	shell.Dir, shell.Env = m.root, []string{"PATH=/usr/bin:/bin:/usr/sbin:/sbin"}
	shell.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS | syscall.CLONE_NEWPID,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}
	input, err := shell.StdinPipe()
	testkit.Must(m.t, err)
	output, err := shell.StdoutPipe()
	testkit.Must(m.t, err)
	shell.Stderr = shell.Stdout
	if err := shell.Start(); err != nil {
		testkit.Missing(m.t, "user namespaces are not allowed: "+err.Error())
	}
	m.shell, m.input, m.output = shell, input, bufio.NewReader(output)
	if line, _ := m.output.ReadString('\n'); line != "on\n" {
		testkit.Missing(m.t, "an imitation reader needs Linux 6.7 and a static busybox: "+line)
	}
}

// powerOff ends the first process, and with it every other.
func (m *machine) powerOff() {
	if m.shell != nil {
		_ = m.shell.Process.Kill()
		_ = m.shell.Wait()
		m.shell = nil
	}
}

func (m *machine) mount() { m.must("mount --bind /dev/storage /" + m.mountPoint) }

// run runs a shell command on the machine.
func (m *machine) run(command string) (output string, succeeded bool) {
	m.t.Helper()
	const end = "--- exit code "
	shell := m.shell
	watchdog := time.AfterFunc(patience, func() { _ = shell.Process.Kill() })
	defer watchdog.Stop()
	fmt.Fprintf(m.input, "(%s\n) </dev/null; printf '\\n%%s%%d\\n' '%s' $?\n", command, end)
	for {
		line, err := m.output.ReadString('\n')
		if err != nil {
			m.t.Fatalf("%s: never ended\n%s", command, output)
		}
		if code, ended := strings.CutPrefix(line, end); ended {
			return strings.TrimSpace(output), code == "0\n"
		}
		output += line
	}
}

func (m *machine) must(command string) string {
	m.t.Helper()
	output, succeeded := m.run(command)
	if !succeeded {
		m.t.Fatalf("%s: failed\n%s", command, output)
	}
	return output
}

// await repeats a command until it succeeds.
func (m *machine) await(command string) {
	m.t.Helper()
	for start := time.Now(); time.Since(start) < patience; time.Sleep(100 * time.Millisecond) {
		if _, succeeded := m.run(command); succeeded {
			return
		}
	}
	logs, _ := m.run("ps; cat /tmp/calls /dev/storage/*.log $(find /usr /var /tmp /home -name service.log); find /dev/storage")
	m.t.Fatalf("%s: never succeeded\n%s", command, logs)
}

// Shell tests for the agent's processes. The brackets keep grep from finding itself.
const (
	// Until it holds its lock, nothing can find the agent to stop it.
	agentRuns  = "ps -o args | grep -q '[r]eadersync run' && grep -q POSIX /proc/locks"
	passIsOver = "! ps -o args | grep -q '[r]eadersync sync'"
	agentGone  = "! ps -o args | grep -q '[r]eadersync'"
)

// survey describes every file under dir, but for the kernel's and the temporary ones.
func survey(t *testing.T, dir string) files {
	t.Helper()
	found := files{}
	testkit.Must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if name == "dev" || name == "tmp" {
			return fs.SkipDir
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		if found[name] = info.Mode().String(); !entry.IsDir() {
			found[name] += fmt.Sprint(info.Size(), info.ModTime())
		}
		return nil
	}))
	return found
}
