package devices

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// maxOwedFiles is enough to tell whether an import has happened: one that
// takes in the latest files takes in those before them.
const maxOwedFiles = 64

// changeLog notes the files that came or went during this pass.
type changeLog struct {
	mu    sync.Mutex
	paths []string
}

func (c *changeLog) note(path string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.paths = withLatest(c.paths, path)
}

func (c *changeLog) take() (paths []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	paths, c.paths = c.paths, nil
	return paths
}

func withLatest(paths []string, latest string) []string {
	paths = append(slices.DeleteFunc(paths, func(path string) bool { return path == latest }), latest)
	return paths[max(len(paths)-maxOwedFiles, 0):]
}

// owedImport is kept in layout.RefreshOwed, which the shelf makes empty. It
// says what the reader's library must show for the import to count as done.
type owedImport struct {
	Files []string `json:"files"`
	// Tries counts the imports asked for since the last change, the latest at Tried.
	Tries int       `json:"tries,omitempty"`
	Tried time.Time `json:"tried,omitzero"`
}

// owedImport joins this pass's changes to the earlier ones, leaving out the
// files that the library never lists.
func (r *reader) owedImport(listable func(path string) bool) (owed owedImport) {
	changes := r.changes.take()
	if json.Unmarshal([]byte(head(r.file(layout.RefreshOwed), 1<<20)), &owed) != nil && len(changes) == 0 {
		changes = r.arrivedWithMarker(listable)
	}
	for _, path := range changes {
		if !listable(path) {
			continue
		}
		// A file that an import has passed over must not make every later one look failed.
		if owed.Tries > 0 {
			owed = owedImport{}
		}
		owed.Files = withLatest(owed.Files, path)
	}
	return owed
}

// arrivedWithMarker finds the files of a pass that ended before it could name them.
func (r *reader) arrivedWithMarker(listable func(path string) bool) (paths []string) {
	marker, err := os.Stat(r.file(layout.RefreshOwed))
	if err != nil {
		return nil
	}
	// The first file is written before the marker.
	since := marker.ModTime().Add(-time.Minute)
	_ = fs.WalkDir(os.DirFS(r.library), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.IsDir() && path != "." && strings.HasPrefix(entry.Name(), "."):
			return fs.SkipDir
		case entry.Type().IsRegular() && listable(path):
			if info, err := entry.Info(); err == nil && info.ModTime().After(since) {
				paths = withLatest(paths, path)
			}
		}
		return nil
	})
	return paths
}

// saveOwed writes only while an import is marked as owed, and only what is new.
func (r *reader) saveOwed(owed owedImport) error {
	data, err := json.Marshal(owed)
	if err != nil || !exists(r.file(layout.RefreshOwed)) || head(r.file(layout.RefreshOwed), 1<<20) == string(data) {
		return err
	}
	vol, err := safefile.Open(r.library)
	if err != nil {
		return err
	}
	return errors.Join(vol.WriteFile(layout.RefreshOwed, data), vol.Close())
}

// exhausted keeps a file that the reader refuses from causing an import in every pass.
func (o owedImport) exhausted(now time.Time) bool {
	const triesInARow, pause = 2, 24 * time.Hour
	return o.Tries >= triesInARow && now.Sub(o.Tried).Abs() < pause
}

func (o *owedImport) countTry(now time.Time) { o.Tries, o.Tried = o.Tries+1, now.UTC() }
