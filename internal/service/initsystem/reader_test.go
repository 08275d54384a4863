//go:build unix

package initsystem

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

// imitation is a reader's root file system, with programs that only note their calls.
type imitation struct {
	*Registration
	root    string
	calls   []string
	failing string
}

func imitate(t *testing.T, system System, rootMode string, command ...string) *imitation {
	m := &imitation{root: t.TempDir()}
	testkit.Must(t, os.Mkdir(filepath.Join(m.root, "proc"), 0o755))
	testkit.Must(t, os.WriteFile(filepath.Join(m.root, "proc/mounts"), []byte("rootfs / rootfs rw 0 0\n/dev/root / ext4 "+rootMode+",errors=remount-ro 0 0\n"), 0o644))
	var err error
	m.Registration, err = Open(Options{System: system, Root: m.root, Command: append([]string{"/opt/readersync"}, command...),
		Exec: func(name string, args ...string) error {
			m.calls = append(m.calls, strings.Join(append([]string{name}, args...), " "))
			if name == m.failing {
				return errors.New("refused")
			}
			return nil
		}})
	testkit.Must(t, err)
	return m
}

// files lists what was installed. A link must lead somewhere.
func (m *imitation) files(t *testing.T) (files []string) {
	testkit.Must(t, fs.WalkDir(os.DirFS(m.root), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && name != "proc/mounts" {
			files = append(files, name)
			_, err = os.Stat(filepath.Join(m.root, name))
		}
		return err
	}))
	return files
}

func TestInstallAndUninstallOnEachReader(t *testing.T) {
	for _, c := range []struct {
		name, rootMode string
		system         System
		files, calls   []string
	}{
		{"Kobo 4", "rw", Kobo4, []string{"etc/udev/rules.d/98-readersync.rules", "usr/local/readersync/boot.sh"}, nil},
		{"Kobo 5", "rw", Kobo5, []string{"etc/init.d/readersync", "etc/rcS.d/S99readersync"}, nil},
		{"Kindle", "ro", Kindle, []string{"etc/upstart/readersync.conf"},
			[]string{"mntroot rw", "initctl reload-configuration", "mntroot ro"}},
		{"reMarkable 2", "rw", Remarkable,
			[]string{"etc/systemd/system/multi-user.target.wants/readersync.service", "etc/systemd/system/readersync.service"},
			[]string{"systemctl daemon-reload"}},
		{"reMarkable Paper Pro", "ro", Remarkable,
			[]string{"usr/lib/systemd/system/multi-user.target.wants/readersync.service", "usr/lib/systemd/system/readersync.service"},
			[]string{"mount -o remount,rw /", "systemctl daemon-reload", "mount -o remount,ro /"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := imitate(t, c.system, c.rootMode)
			for i, step := range []struct {
				do           func() error
				files, calls []string
			}{{m.Install, c.files, c.calls}, {m.Install, c.files, c.calls}, {m.Uninstall, nil, c.calls}, {m.Uninstall, nil, nil}} {
				m.calls = nil
				testkit.Must(t, step.do())
				if got := m.files(t); !slices.Equal(got, step.files) || !slices.Equal(m.calls, step.calls) || m.Installed() != (got != nil) {
					t.Errorf("step %d: files %q, calls %q, installed %v", i, got, m.calls, m.Installed())
				}
			}
		})
	}
}

func TestInitStartsAndStopsTheService(t *testing.T) {
	for system, want := range map[System][]string{
		Kindle:     {"initctl start readersync", "initctl stop readersync"},
		Remarkable: {"systemctl start readersync.service", "systemctl stop readersync.service"},
	} {
		m := imitate(t, system, "rw")
		testkit.Must(t, m.Install())
		m.calls = nil
		if err := errors.Join(m.Start(), m.Stop()); err != nil || !slices.Equal(m.calls, want) {
			t.Errorf("got calls %q (%v), want %q", m.calls, err, want)
		}
	}
}

func TestFailedInstallLeavesTheRootReadOnly(t *testing.T) {
	m := imitate(t, Kindle, "ro")
	testkit.Must(t, os.WriteFile(filepath.Join(m.root, "etc"), nil, 0o644))
	if err := m.Install(); err == nil || !slices.Equal(m.calls, []string{"mntroot rw", "mntroot ro"}) {
		t.Errorf("got %v after calls %q", err, m.calls)
	}
}

func TestRefusedInstallsWriteNothing(t *testing.T) {
	locked := imitate(t, Kindle, "ro")
	locked.failing = "mntroot"
	for want, m := range map[string]*imitation{
		"as root":      locked,
		"Applications": imitate(t, PocketBook, "rw"),
		"plainer name": imitate(t, Remarkable, "rw", "a\nExecStartPre=b"),
	} {
		if err := m.Install(); err == nil || !strings.Contains(err.Error(), want) || m.files(t) != nil {
			t.Errorf("got %v and files %q, want %q", err, m.files(t), want)
		}
	}
}

const oddName = `Ann's "$HOME" 100% {{x}} \ ` + "`id`"

func TestBootScriptsPassOddNamesOnAsText(t *testing.T) {
	for _, system := range []System{Kobo4, Kobo5} {
		// The script leaves the extra descriptor open, so reading it waits for the command.
		script := Hook(system, []string{"sh", "-c", `printf '%s|%s' "$PWD" "$0" >&3`, oddName})[0].Data
		output, err := exec.Command(testkit.Program(t, "busybox"), "sh", "-c", "exec 3>&1\n"+string(script), "script", "start").Output()
		if want := "/|" + oddName; err != nil || string(output) != want {
			t.Errorf("got %q (%v), want %q", output, err, want)
		}
	}
}

func TestBootScriptsWorkWithoutSetsid(t *testing.T) {
	script := Hook(Kobo5, []string{"sh", "-c", "echo started >&3"})[0].Data
	output, err := exec.Command(testkit.Program(t, "busybox"), "sh", "-c", "exec 3>&1\nsetsid() { return 127; }\n"+string(script)).Output()
	if err != nil || string(output) != "started\n" {
		t.Errorf("got %q (%v)", output, err)
	}
}

func TestUnitKeepsOddNamesAsText(t *testing.T) {
	want := `ExecStart=/opt/readersync "Ann's \"$$HOME\" 100%% \x7b\x7bx}} \\ ` + "`id`\"\n"
	if got := unit([]string{"/opt/readersync", oddName}, "default.target"); !strings.Contains(got, want) {
		t.Errorf("the unit lacks %s%s", want, got)
	}
}
