package supervisor

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
)

func TestJudge(t *testing.T) {
	const next = `"next":"2027-03-01T07:00:00Z"`
	for _, c := range []struct {
		name           string
		code           int
		stdout, stderr string
		want           ending
		summary        string
	}{
		{"nothing due", 0, `{"added":0,"next":null}`, "", finished, "nothing new"},
		{"books", 0, `{"added":2,"removed":1,` + next + `}`, "panic: a memoir\n", finished, "2 added, 0 updated, 1 removed"},
		{"every source failed", 1, `{` + next + `}`, "", finished, "nothing new; readersync-status.log says what failed"},
		{"offline", 1, `{"offline":true}`, "", offline, offlineSummary},
		{"battery", 0, `{"waiting":"the battery is low"}`, "", waiting, "waiting: the battery is low"},
		{"locked", 4, "", "", locked, "another pass is using the library"},
		{"unusable file", 2, "", "Library: /x\nreadersync: line 3 is broken\n", unusable, "line 3 is broken"},
		{"storage failed", 1, "", "readersync: the storage is full\n", failed, "failed with exit code 1: the storage is full"},
		{"no report", 0, `{"added":`, "cut\n", failed, "failed with exit code 0: cut"},
		{"killed", -1, "", "", failed, "killed, perhaps for lack of memory"},
		{"crash with a secret", 2, "", "Library: /x\npanic: http://books.example/opds?apikey=canary123\n\ngoroutine 1\n", failed, "goroutine 1"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var words lastWords
			for _, b := range []byte(c.stderr) {
				_, _ = words.Write([]byte{b})
			}
			got := judge(c.code, []byte(c.stdout), &words)
			if got.ending != c.want || !strings.HasSuffix(got.summary, c.summary) || strings.Contains(got.summary, "canary") || strings.Contains(got.summary, "Library") {
				t.Errorf("got %+v, want ending %d and %q", got, c.want, c.summary)
			}
		})
	}
}

func TestLastWordsAreBounded(t *testing.T) {
	var words lastWords
	fmt.Fprint(&words, "fatal error: out of memory\n", strings.Repeat("frame\n", 10000))
	if got := words.String(); len(got) > lastWordsLimit || !strings.HasPrefix(got, "fatal error: out of memory") {
		t.Errorf("kept %d bytes: %.40q", len(got), got)
	}
}

func TestLogIsCappedAndKeepsTheNewest(t *testing.T) {
	private := Private(t.TempDir())
	for i := range 400 {
		private.appendLog(time.Time{}, fmt.Sprint(strings.Repeat("x", 1000), "\x1b\n", i), io.Discard)
	}
	files, err := os.ReadDir(string(private))
	if err != nil || len(files) != 2 {
		t.Fatalf("got files %v (%v), want two", files, err)
	}
	for _, file := range files {
		if info, _ := file.Info(); info.Size() > logLimit {
			t.Errorf("%s has %d bytes", file.Name(), info.Size())
		}
	}
	if log, _ := os.ReadFile(private.Log()); !strings.HasSuffix(string(log), "x 399\n") {
		t.Errorf("the log does not end with the last line, made plain")
	}
}

func TestWhichFilesProveTheLibrary(t *testing.T) {
	for name, want := range map[string]bool{
		"readersync.opml": true, "READERSYNC.OPML": true, "readersync.opml.txt": true, "Feeds export.opml": true,
		"._readersync.opml": false, "readersync.opml.part": false, "readersync-status.log": false, "notes.txt": false,
	} {
		dir := t.TempDir()
		testkit.Must(t, os.WriteFile(filepath.Join(dir, name), nil, 0o644))
		probe := libraryProbe{dir: dir, config: filepath.Join(dir, "readersync.opml")}
		if got := probe.look().present; got != want {
			t.Errorf("%s: present is %v, want %v", name, got, want)
		}
	}
}

func TestOPMLFileKeptElsewhereDoesNotVouchForABareFolder(t *testing.T) {
	home := t.TempDir()
	dir, config := filepath.Join(home, "library"), filepath.Join(home, "sources.xml")
	testkit.Must(t, os.WriteFile(config, nil, 0o644))
	testkit.Must(t, os.Mkdir(dir, 0o755))
	if reader := (libraryProbe{dir: dir, config: config, exported: true}); reader.look().present {
		t.Error("a reader's empty mount point passed for its storage")
	}
	probe := libraryProbe{dir: dir, config: config}
	first := probe.look()
	if !first.present {
		t.Fatal("a new library on a PC was refused")
	}
	testkit.Must(t, os.Rename(dir, dir+" unmounted"))
	testkit.Must(t, os.Mkdir(dir, 0o755))
	if probe.look().present {
		t.Error("the folder under the library passed for it")
	}
	testkit.Must(t, os.Mkdir(filepath.Join(dir, "Books"), 0o755))
	if second := probe.look(); !second.present || second.volume == first.volume {
		t.Errorf("another volume looks like %+v, the first like %+v", second, first)
	}
}
