package setup

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"readersync/internal/testkit"
)

// terminal is a command running on a pseudo-terminal.
type terminal struct {
	t             *testing.T
	cmd           *exec.Cmd
	master, slave *os.File
	screen        string
	seen          int
}

func onTerminal(t *testing.T, library testkit.Library, args ...string) *terminal {
	return startOnTerminal(t, library.Binary.Command(t, append(args, "--library", library.Dir)...))
}

func startOnTerminal(t *testing.T, cmd *exec.Cmd) *terminal {
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		testkit.Missing(t, "there are no pseudo-terminals: "+err.Error())
	}
	testkit.Must(t, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	testkit.Must(t, err)
	term := &terminal{t: t, cmd: cmd, master: os.NewFile(uintptr(fd), "terminal")}
	term.slave, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	testkit.Must(t, err)
	term.cmd.Stdin, term.cmd.Stdout, term.cmd.Stderr = term.slave, term.slave, term.slave
	term.cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	testkit.Must(t, term.cmd.Start())
	t.Cleanup(func() {
		_, _, _ = term.cmd.Process.Kill(), term.master.Close(), term.slave.Close()
	})
	return term
}

func (term *terminal) await(text string) {
	term.t.Helper()
	testkit.Must(term.t, term.master.SetReadDeadline(time.Now().Add(time.Minute)))
	for buffer := make([]byte, 4096); !strings.Contains(term.screen[term.seen:], text); {
		n, err := term.master.Read(buffer)
		if err != nil {
			term.t.Fatalf("%v while waiting for %q on:\n%s", err, text, term.screen)
		}
		term.screen += string(buffer[:n])
	}
	term.seen += strings.Index(term.screen[term.seen:], text) + len(text)
}

func (term *terminal) echoes() bool {
	state, err := unix.IoctlGetTermios(int(term.slave.Fd()), unix.TCGETS)
	testkit.Must(term.t, err)
	return state.Lflag&unix.ECHO != 0
}

func (term *terminal) answer(prompt, keys string) {
	term.t.Helper()
	term.await(prompt)
	// A person is slower than the moment between the prompt and the end of the echo.
	for deadline := time.Now().Add(30 * time.Second); prompt == "Password: " && term.echoes() && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	_, err := term.master.WriteString(keys)
	testkit.Must(term.t, err)
}

func (term *terminal) end(says string, code int) {
	term.t.Helper()
	term.await(says)
	echoes := term.echoes()
	_ = term.cmd.Wait()
	if got := term.cmd.ProcessState.ExitCode(); got != code || !echoes || strings.Contains(term.screen, password) {
		term.t.Fatalf("exit code %d, echo %v, after:\n%s", got, echoes, term.screen)
	}
}

func TestAddAsksForALoginAndAShelf(t *testing.T) {
	testkit.Slow(t)
	s, library := newSite(t), emptyLibrary(t)
	term := onTerminal(t, library, "add", s.URL+"/opds")
	term.answer("User: ", user+"\n")
	term.answer("Password: ", "wrong\n")
	term.answer("User [ida]: ", "\n")
	term.answer("Password: ", password+"\n")
	term.await("2  Shelves")
	term.answer("Choose 1 to 2: ", "7\n")
	term.answer("Choose 1 to 2: ", "2\n")
	term.await("2  Up next")
	term.answer("Choose 1 to 3: ", "2\n")
	term.end(`Added the catalog "Attic - Up next"`, 0)
	testkit.Contains(t, file(t, library), `rs:user="ida" rs:password="hunter2" rs:path="Shelves/Up next"`)
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
}

func TestAddTakesAWholeFolderOfShelves(t *testing.T) {
	testkit.Slow(t)
	s, library := newSite(t), emptyLibrary(t)
	term := onTerminal(t, library, "add", s.URL+"/opds", "--user", user)
	term.answer("Password: ", password+"\n")
	term.answer("Choose 1 to 2: ", "2\n")
	term.answer("Choose 1 to 3: ", "3\n")
	term.end("Added", 0)
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
}

func TestAddAsksWhichOfAPagesFeeds(t *testing.T) {
	testkit.Slow(t)
	s, library := newSite(t), emptyLibrary(t)
	term := onTerminal(t, library, "add", s.URL+"/two")
	term.await("2  Link 2 (feed)")
	term.answer("Choose 1 to 2: ", "2\n")
	term.end(`Added the feed "Sport"`, 0)
}

func TestInterruptingAddRestoresTheEcho(t *testing.T) {
	testkit.Slow(t)
	s, library := newSite(t), emptyLibrary(t)
	term := onTerminal(t, library, "add", s.URL+"/opds", "--user", user)
	term.answer("Password: ", "\x03")
	term.end("nothing was done", 1)
}

func TestAPasswordFromTheTerminalIsNotShown(t *testing.T) {
	testkit.Slow(t)
	s, library := newSite(t), emptyLibrary(t)
	term := onTerminal(t, library, "browse", s.URL+"/opds/next", "--user", user, "--password-file", "-")
	term.answer("Password: ", password+"\n")
	term.end("Flood", 0)
}
