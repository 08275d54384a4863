package epubcheck

import (
	"os"
	"os/exec"
	"testing"

	"readersync/internal/testkit"
)

// Calibre runs one of calibre's programs in dir. It is the outside judge of
// MOBI files, as epubcheck is of EPUB.
func Calibre(t testing.TB, dir, program string, args ...string) {
	t.Helper()
	cmd := exec.Command(testkit.Program(t, program), args...)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "QT_QPA_PLATFORM=offscreen", "CALIBRE_CONFIG_DIRECTORY="+t.TempDir())
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", program, err, output)
	}
}
