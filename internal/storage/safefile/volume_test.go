package safefile

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"testing"

	"readersync/internal/testkit"
)

func openNew(t *testing.T) *Volume {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "library")
	testkit.Must(t, os.Mkdir(dir, 0o755))
	volume, err := Open(dir)
	testkit.Must(t, err)
	t.Cleanup(func() { _ = volume.Close() })
	return volume
}

func TestWriteFileFlushesBeforeItRenames(t *testing.T) {
	volume := openNew(t)
	var steps []string
	volume.BeforeStep = func(step, _ string) error { steps = append(steps, step); return nil }
	testkit.Must(t, volume.WriteFile("a", []byte("text")))
	if want := []string{"open", "write", "flush", "rename", "flush folder", "flush entry", "flush folder"}; !slices.Equal(steps, want) {
		t.Errorf("steps %q, want %q", steps, want)
	}
}

func TestMovesFlushTheSourceThenEachFileThenTheTarget(t *testing.T) {
	flushes := []string{"flush folder from", "flush entry to/a", "flush entry to/b", "flush folder to"}
	for onFAT, want := range map[bool][]string{false: flushes, true: slices.Concat([]string{"flush folder to"}, flushes)} {
		volume := openNew(t)
		for _, name := range []string{"from/a", "from/b", "to/a"} {
			testkit.Must(t, volume.WriteFile(name, []byte(name)))
		}
		volume.onFAT = onFAT
		moves := volume.NewMoves()
		testkit.Must(t, errors.Join(moves.Rename("from/a", "to/a"), moves.Rename("from/b", "to/b")))
		var steps []string
		volume.BeforeStep = func(step, name string) error {
			steps = append(steps, step+" "+name)
			if runtime.GOOS != "windows" && (len(moves.held) != 1 || moves.held[0].Fd() == ^uintptr(0)) {
				t.Errorf("the file that was replaced is not held open at %q", steps)
			}
			return nil
		}
		testkit.Must(t, moves.Flush())
		testkit.Equal(t, steps, want...)
	}
}

func TestFailedWriteKeepsTheOldFileAndLeavesNoOther(t *testing.T) {
	for _, failing := range []string{"open", "write", "flush", "rename"} {
		volume := openNew(t)
		testkit.Must(t, volume.WriteFile("a", []byte("old")))
		volume.BeforeStep = func(step, _ string) error {
			if step == failing {
				return syscall.ENOSPC
			}
			return nil
		}
		err := volume.WriteFile("a", []byte("new"))
		data, _ := volume.ReadFile("a")
		entries, _ := volume.ReadDir(".")
		if !IsFull(err) || string(data) != "old" || len(entries) != 1 {
			t.Errorf("failing %s: error %v, content %q, %d files", failing, err, data, len(entries))
		}
	}
}

func TestNothingIsWrittenOnceTheFolderIsReplaced(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not let an open folder be moved")
	}
	volume := openNew(t)
	temp, err := volume.NewTemp("partial")
	testkit.Must(t, err)
	defer temp.Discard()
	testkit.Must(t, os.Rename(volume.Dir(), volume.Dir()+"-unmounted"))
	testkit.Must(t, os.Mkdir(volume.Dir(), 0o755))
	if _, err := temp.Write([]byte("x")); !errors.Is(err, ErrGone) {
		t.Errorf("write: %v", err)
	}
	if err := volume.WriteFile("a", nil); !errors.Is(err, ErrGone) {
		t.Errorf("new file: %v", err)
	}
}

func TestNamesCannotLeaveTheVolume(t *testing.T) {
	volume := openNew(t)
	if err := volume.WriteFile("../outside", nil); err == nil {
		t.Error("a file was written outside")
	}
}

func TestLockHasOneHolder(t *testing.T) {
	volume := openNew(t)
	lock, err := volume.Lock("lock")
	testkit.Must(t, err)
	if _, err := volume.Lock("lock"); !errors.Is(err, ErrLocked) || !volume.Locked("lock") {
		t.Errorf("second lock: %v", err)
	}
	testkit.Must(t, lock.Close())
	if volume.Locked("lock") {
		t.Error("still locked after Close")
	}
}
