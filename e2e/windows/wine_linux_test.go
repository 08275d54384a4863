package windows

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
)

// randomness stands in for bcryptprimitives.dll, which Go needs and Wine 8 lacks.
const randomness = `#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
`

// pc is a Windows of the test's own, with readersync on it.
type pc struct {
	prefix, program string
}

func newPC(t *testing.T) pc {
	testkit.Slow(t)
	compiler, server := testkit.Program(t, "x86_64-w64-mingw32-gcc"), testkit.Program(t, "wineserver")
	p := pc{prefix: t.TempDir(), program: testkit.BuildWindows(t)}
	// Wine's own services would otherwise start and end with each command.
	p.must(t, server, "--persistent=300")
	t.Cleanup(func() {
		testkit.Finish(t, p.host(server, "--kill"))
		testkit.Finish(t, p.host(server, "--wait"))
	})
	// The services inherit these streams, so they cannot be pipes that are read to their end.
	testkit.Must(t, p.host(testkit.Program(t, "wineboot"), "--init").Run())
	source := filepath.Join(t.TempDir(), "randomness.c")
	testkit.Must(t, os.WriteFile(source, []byte(randomness), 0o644))
	p.must(t, compiler, "-shared", "-o", p.path(`C:\windows\system32\bcryptprimitives.dll`), source, "-ladvapi32")
	return p
}

func (p pc) host(line ...string) *exec.Cmd {
	cmd := exec.Command(line[0], line[1:]...)
	cmd.Dir, cmd.WaitDelay = p.prefix, 5*time.Second
	// Without the overrides Wine offers to download Mono and Gecko.
	cmd.Env = []string{"WINEPREFIX=" + p.prefix, "HOME=" + p.prefix, "WINEDEBUG=-all", "WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe=",
		"LANG=C.UTF-8", "TZ=Europe/Berlin", "PATH=" + os.Getenv("PATH")}
	return cmd
}

func (p pc) must(t *testing.T, line ...string) {
	t.Helper()
	if err := p.host(line...).Run(); err != nil {
		t.Fatalf("%s: %v", line, err)
	}
}

func (p pc) command(t *testing.T, args ...string) *exec.Cmd {
	return p.host(append([]string{testkit.Program(t, "wine"), p.program}, args...)...)
}

// run fails the test unless readersync ends with code 0.
func (p pc) run(t *testing.T, args ...string) string {
	t.Helper()
	result := testkit.Finish(t, p.command(t, args...))
	if result.Code != 0 {
		t.Fatalf("%s: %s", args, result)
	}
	return result.Stdout
}

// path is where the host keeps a file of drive C.
func (p pc) path(name string) string {
	return filepath.Join(p.prefix, "drive_c", strings.ReplaceAll(strings.TrimPrefix(name, `C:\`), `\`, "/"))
}

// plugIn gives a Kobo's drive the letter E.
func (p pc) plugIn(t *testing.T) testkit.Library {
	drive := testkit.Library{Dir: t.TempDir()}
	drive.Write(t, ".kobo/version", []byte("N0,4.9.77,4.41.23145,4.9.77,4.9.77,00000000-0000-0000-0000-000000000390"))
	testkit.Must(t, os.Symlink(drive.Dir, filepath.Join(p.prefix, "dosdevices", "e:")))
	return drive
}
