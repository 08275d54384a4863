package setup

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"readersync/internal/testkit"
)

func TestShellsCompleteCommandsFlagsFoldersAndNames(t *testing.T) {
	testkit.Slow(t)
	for shell, line := range map[string][]string{
		"bash": {"source <(readersync completion bash)", "--norc", "-i"},
		"zsh":  {"autoload compinit; compinit -u -D; source <(readersync completion zsh)", "-f", "-i"},
		"fish": {"readersync completion fish | source", "--no-config", "-i"},
	} {
		t.Run(shell, func(t *testing.T) {
			home := t.TempDir()
			library := testkit.Library{Dir: filepath.Join(home, "My reader"), Binary: testkit.Build(t)}
			library.Configure(t, `<outline text="Morning: $(exit) &amp; Ida's" xmlUrl="https://a.example/"/><outline text="Evening" xmlUrl="https://b.example/"/>`)
			library.Write(t, "../list.csv", []byte("https://c.example/"))
			bin := t.TempDir()
			testkit.Must(t, os.Symlink(library.Binary.Path, filepath.Join(bin, "readersync")))
			cmd := exec.Command(testkit.Program(t, shell), line[1:]...)
			cmd.Dir, cmd.Env = home, []string{"HOME=" + home, "TERM=vt100", "LANG=C.UTF-8", "PATH=" + bin + ":" + os.Getenv("PATH")}
			term := startOnTerminal(t, cmd)
			for _, step := range [][2]string{
				{line[0] + "; readersync version", "(commit"},
				{"readersync --libr\tMy\t remo\tMor\t", `Removed "Morning: $(exit) & Ida's"`},
				{"readersync stat\t--library=My\t --dev\tkob\t--js\t", `"device": "kobo"`},
				{"readersync import --library ~/My\t lis\t", "Added 1 line"},
				{"readersync --library 'My reader' remove \"Eve\t", `Removed "Evening"`},
			} {
				_, err := term.master.WriteString(step[0] + "\n")
				testkit.Must(t, err)
				term.await(step[1])
			}
		})
	}
}
