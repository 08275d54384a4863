package supervisor

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"readersync/internal/config"
)

// libraryState is comparable: any difference is worth a pass.
type libraryState struct {
	present bool
	// volume changes when the library's path leads to another folder.
	volume int
	// lists has the name, size and time of each OPML file.
	lists string
}

// libraryProbe looks at the library and keeps nothing of it open.
type libraryProbe struct {
	dir, config string
	exported    bool

	last   fs.FileInfo
	volume int
}

// isList reports whether a file beside the OPML file is part of the
// configuration. Hidden ones are editors' and macOS's own.
func (l *libraryProbe) isList(name string) bool {
	name = strings.ToLower(name)
	if own := strings.ToLower(filepath.Base(l.config)); name == own || name == own+".txt" || config.IsAddressList(name) {
		return true
	}
	return !strings.HasPrefix(name, ".") && strings.HasSuffix(strings.TrimSuffix(name, ".txt"), ".opml")
}

func (l *libraryProbe) look() libraryState {
	folder, err := os.Stat(l.dir)
	lists := l.lists()
	if err != nil || !folder.IsDir() || lists == "" || l.isBare(folder) {
		return libraryState{}
	}
	if !os.SameFile(folder, l.last) {
		l.last = folder
		l.volume++
	}
	return libraryState{present: true, volume: l.volume, lists: lists}
}

func (l *libraryProbe) lists() string {
	dir, err := os.Open(filepath.Dir(l.config))
	if err != nil {
		return ""
	}
	defer func() { _ = dir.Close() }()
	var lists strings.Builder
	// In batches, as people keep thousands of books in a reader's top folder.
	for err == nil {
		var names []string
		names, err = dir.Readdirnames(64)
		for _, name := range names {
			if !l.isList(name) {
				continue
			}
			if info, err := os.Stat(filepath.Join(dir.Name(), name)); err == nil && !info.IsDir() {
				fmt.Fprintln(&lists, name, info.Size(), info.ModTime().UnixNano())
			}
		}
	}
	return lists.String()
}

// isBare guards a library whose OPML file is kept elsewhere, and so proves
// nothing. An empty folder is a new library, unless it stands where a reader's
// storage belongs or where another folder was.
func (l *libraryProbe) isBare(folder fs.FileInfo) bool {
	if !l.exported && (l.last == nil || os.SameFile(folder, l.last)) {
		return false
	}
	dir, err := os.Open(l.dir)
	if err != nil {
		return true
	}
	defer func() { _ = dir.Close() }()
	names, _ := dir.Readdirnames(1)
	return len(names) == 0
}
