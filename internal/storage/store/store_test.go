package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
)

const (
	notes    Table[string] = "notes"
	pictures Table[[]byte] = "pictures"
)

func volumeIn(t *testing.T) (*safefile.Volume, string) {
	t.Helper()
	volume, err := safefile.Open(t.TempDir())
	testkit.Must(t, err)
	t.Cleanup(func() { _ = volume.Close() })
	return volume, filepath.Join(volume.Dir(), "test.db")
}

func note(i int) (key, text string) {
	return fmt.Sprintf("key-%04d", i*7919%10000), strings.Repeat(fmt.Sprint(i), 1+i%50)
}

func fill(t *testing.T, volume *safefile.Volume, version, count int) {
	t.Helper()
	db, err := Open(volume, "test.db", Options{Version: version})
	testkit.Must(t, err)
	testkit.Must(t, db.Update(func(tx Tx) error {
		for i := range count {
			key, text := note(i)
			testkit.Must(t, notes.Put(tx, key, text))
		}
		return pictures.Put(tx, "large", testkit.Noise(1, 10_000))
	}))
	testkit.Must(t, db.Close())
}

func countNotes(t testkit.Failer, db *DB) (count int) {
	testkit.Must(t, db.View(func(tx Tx) error {
		return notes.Scan(tx, "", func(string, string) bool { count++; return true })
	}))
	return count
}

func TestDamageIsEitherHarmlessOrSetAside(t *testing.T) {
	testkit.Slow(t)
	volume, path := volumeIn(t)
	fill(t, volume, 1, 300)
	sound, err := os.ReadFile(path)
	testkit.Must(t, err)
	found, err := survey(volume, "test.db", true)
	testkit.Must(t, err)
	rebuilt := 0
	testkit.Check(t, func(t *rapid.T) {
		data := bytes.Clone(sound)
		at := rapid.IntRange(2, int(found.pages)-1).Draw(t, "page")*pageSize + rapid.IntRange(0, pageSize-1).Draw(t, "byte")
		if rapid.Bool().Draw(t, "cut") {
			data = data[:at]
		} else {
			copy(data[at:], rapid.SliceOfN(rapid.Byte(), 1, 40).Draw(t, "junk"))
		}
		testkit.Must(t, os.WriteFile(path, data, 0o644))
		db, err := Open(volume, "test.db", Options{Version: 1})
		testkit.Must(t, err)
		defer func() { testkit.Must(t, db.Close()) }()
		want := 300
		if db.Rebuilt {
			rebuilt++
			want = 0
			if aside, _ := os.ReadFile(path + damagedSuffix); !bytes.Equal(aside, data) {
				t.Fatal("the damaged file was not set aside")
			}
		}
		testkit.Must(t, db.Update(func(tx Tx) error { return notes.Put(tx, "one more", "text") }))
		if got := countNotes(t, db); got != want+1 {
			t.Fatalf("%d notes, want %d", got, want+1)
		}
	})
	if rebuilt == 0 {
		t.Error("no damage was ever noticed")
	}
}

func TestSoundDatabaseIsNeverTakenForDamaged(t *testing.T) {
	testkit.Slow(t)
	volume, path := volumeIn(t)
	testkit.Check(t, func(t *rapid.T) {
		_ = os.Remove(path)
		db, err := Open(volume, "test.db", Options{Version: 1})
		testkit.Must(t, err)
		defer func() { testkit.Must(t, db.Close()) }()
		for range rapid.IntRange(1, 5).Draw(t, "commits") {
			from, count := rapid.IntRange(0, 2000).Draw(t, "from"), rapid.IntRange(1, 2000).Draw(t, "count")
			remove := rapid.Bool().Draw(t, "remove")
			testkit.Must(t, db.Update(func(tx Tx) (err error) {
				for i := from; i < from+count && err == nil; i++ {
					if key, text := note(i); remove {
						err = notes.Delete(tx, key)
					} else {
						err = notes.Put(tx, key, text)
					}
				}
				return err
			}))
			_, err := survey(volume, "test.db", true)
			testkit.Must(t, err)
		}
	})
}

func TestNewerFormatIsRefusedUntouched(t *testing.T) {
	volume, path := volumeIn(t)
	fill(t, volume, 2, 10)
	before, _ := os.ReadFile(path)
	if _, err := Open(volume, "test.db", Options{Version: 1}); !errors.Is(err, ErrNewer) {
		t.Errorf("got %v, want ErrNewer", err)
	}
	if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
		t.Error("the file was changed")
	}
}

func TestMostlyFreeDatabaseIsCompacted(t *testing.T) {
	for _, cache := range []bool{false, true} {
		volume, path := volumeIn(t)
		fill(t, volume, 1, 5000)
		before, _ := os.Stat(path)
		db, err := Open(volume, "test.db", Options{Version: 1, Cache: cache})
		testkit.Must(t, err)
		testkit.Must(t, db.Update(func(tx Tx) error {
			for i := 10; i < 5000; i++ {
				key, _ := note(i)
				testkit.Must(t, notes.Delete(tx, key))
			}
			return nil
		}))
		testkit.Must(t, db.Close())
		after, _ := os.Stat(path)
		db, err = Open(volume, "test.db", Options{Version: 1, Cache: cache})
		testkit.Must(t, err)
		if got := countNotes(t, db); got != 10 || after.Size() > before.Size()/4 {
			t.Errorf("%d notes in %d bytes, from %d bytes", got, after.Size(), before.Size())
		}
		testkit.Must(t, db.Close())
	}
}

func TestDatabaseGetsItsNameOnlyWhenComplete(t *testing.T) {
	volume, path := volumeIn(t)
	volume.BeforeStep = func(step, _ string) error {
		if step == "rename" {
			return errors.New("power cut")
		}
		return nil
	}
	if _, err := Open(volume, "test.db", Options{Version: 1}); err == nil {
		t.Fatal("creation did not go through a rename")
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("an unfinished database has the final name")
	}
}
