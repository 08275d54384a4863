package install

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

func run(t *testing.T, dir string, environment []string, line ...string) string {
	t.Helper()
	cmd := exec.Command(testkit.Program(t, line[0]), line[1:]...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), environment...)
	result := testkit.Finish(t, cmd)
	if result.Code != 0 {
		t.Fatalf("%s: %s", line, result)
	}
	return strings.TrimSpace(result.Stdout)
}

func onlyMatch(t *testing.T, pattern ...string) string {
	t.Helper()
	matches, err := filepath.Glob(filepath.Join(pattern...))
	if err != nil || len(matches) != 1 {
		t.Fatalf("%s: got %q, %v", pattern, matches, err)
	}
	return matches[0]
}

func wantDemo(t *testing.T, program string) {
	t.Helper()
	cmd := testkit.Binary{Path: program}.Command(t, "demo")
	result := testkit.Finish(t, cmd)
	for _, folder := range []string{"Books", "News"} {
		if found, _ := filepath.Glob(filepath.Join(cmd.Dir, "demo-library", folder, "*", "*.epub")); result.Code != 0 || found == nil {
			t.Fatalf("%s has nothing in %s\n%s", program, folder, result)
		}
	}
}

// TestAFreshClone tests what is committed, and not the working tree.
func TestAFreshClone(t *testing.T) {
	module := testkit.ModuleRoot(t)
	if _, err := os.Stat(filepath.Join(module, ".git")); err != nil {
		testkit.Missing(t, "this is not a git checkout")
	}
	testkit.Slow(t)
	testkit.Build(t) // Ties the test's cached result to the source.
	clone, bin, dist := t.TempDir(), t.TempDir(), t.TempDir()
	run(t, clone, nil, "git", "clone", "--quiet", "file://"+filepath.ToSlash(module), ".")
	commit := run(t, clone, nil, "git", "rev-parse", "--short=7", "HEAD")
	// These settings let the build cache serve, in a folder that it has not seen.
	run(t, clone, []string{"GOBIN=" + bin, "GOFLAGS=-trimpath", "CGO_ENABLED=0"}, "go", "install", "./cmd/readersync")
	targets := "native"
	download := runtime.GOOS == "linux" && runtime.GOARCH == "amd64"
	if download {
		targets += ",pc-linux-amd64"
	}
	run(t, clone, []string{"GOFLAGS=-trimpath", "CGO_ENABLED=0"}, "go", "run", "./build", "-only", targets, "-out", dist)
	testkit.Must(t, os.RemoveAll(clone))

	wantDemo(t, onlyMatch(t, bin, "readersync*"))
	native := testkit.Binary{Path: onlyMatch(t, dist, "readersync-"+runtime.GOOS+"-*")}
	wantDemo(t, native.Path)
	if result := native.Run(t, "version"); !strings.Contains(result.Stdout, commit) {
		t.Errorf("the version lacks the commit %s\n%s", commit, result)
	}
	if download {
		installFromDownload(t, dist)
	}
}

// installFromDownload gives no flag but for the imitation PC's root.
func installFromDownload(t *testing.T, dist string) {
	run(t, dist, nil, "tar", "xzf", "readersync-pc-linux-amd64.tar.gz")
	program, root := testkit.Binary{Path: filepath.Join(t.TempDir(), "alone")}, t.TempDir()
	testkit.Must(t, os.Rename(filepath.Join(dist, "readersync", "readersync"), program.Path))
	testkit.Contains(t, program.Run(t, "install", "--save", t.TempDir()).Stdout, "kobo5.zip", "kindle.zip", "pocketbook.zip", "remarkable-arm.tar.gz", "remarkable-arm64.tar.gz")
	if result := program.Run(t, "install", "--system-root", root); result.Code != 1 || !strings.Contains(result.Stderr, "connect one by USB") {
		t.Errorf("with no reader: %s", result)
	}
	drive := testkit.Library{Dir: filepath.Join(root, "media", "ann", "KOBOeReader")}
	drive.Write(t, ".kobo/version", []byte("N0,4.9.77,4.41.23145,4.9.77,4.9.77,00000000-0000-0000-0000-000000000390"))
	result := program.Run(t, "install", "--system-root", root)
	if result.Code != 0 || !strings.Contains(result.Stdout, "Kobo Libra Colour") || !strings.Contains(result.Stdout, "Eject") {
		t.Fatal(result)
	}
	if listing := run(t, drive.Dir, nil, "tar", "tzf", ".kobo/KoboRoot.tgz"); !strings.Contains(listing, "etc/udev/rules.d/") || strings.Contains(listing+"\n", "/\n") {
		t.Errorf("the update lacks its hook, or lists a folder:\n%s", listing)
	}
	testkit.Contains(t, result.Stdout, "NickelDBus is not installed")
	if strings.Count(result.Stderr, "Library:") != 1 {
		t.Errorf("the drive is not named once: %s", result)
	}
	if result := program.Run(t, "check", "--system-root", root); result.Code != 0 {
		t.Errorf("the starter file: %s", result)
	}
	drive.Configure(t, `<outline text="Home" xmlUrl="http://localhost:8080/opds"/>`)
	drive.Write(t, ".adds/koreader/plugins/opds.koplugin/main.lua", nil)
	result = program.Run(t, "install", "--system-root", root)
	testkit.Contains(t, result.Stderr, "Home", "localhost means the reader itself")
	testkit.Contains(t, result.Stdout, "readersync install --koreader")
	testkit.Contains(t, program.Run(t, "install", "--koreader", "--system-root", root).Stdout, "restart KOReader")
	const plugin = ".adds/koreader/plugins/readersync.koplugin/"
	testkit.Contains(t, strings.Join(drive.Files(t), " "), plugin+"_meta.lua", plugin+"main.lua", plugin+"readersync_program.lua")
	if !bytes.Equal(drive.Read(t, plugin+"readersync"), drive.Read(t, ".adds/readersync/readersync")) {
		t.Error("the plugin does not carry the reader's program")
	}
}
