package config

import (
	"os"
	"path/filepath"
	"time"

	"readersync/internal/config/opml"
)

// BackupSuffix ends the name of the copy that an edit leaves beside a file.
const BackupSuffix = ".bak"

// OrSpare returns a file's data, unless that is blank, as a power cut can leave
// it. Then the newer of its backup and the last good copy stands in, if either
// is usable, and the note says so.
func OrSpare(file string, data []byte, lastGood string) (_ []byte, note string) {
	if data == nil || !opml.IsBlank(data) {
		return data, ""
	}
	backup := filepath.Base(file) + BackupSuffix
	var newest time.Time
	for _, spare := range []struct{ path, note string }{
		{file + BackupSuffix, "its backup is used; copy " + backup + " over it"},
		{lastGood, "the service's last good copy is used; add a source to have it written again"},
	} {
		info, err := os.Stat(spare.path)
		if err != nil || info.ModTime().Before(newest) {
			continue
		}
		kept, err := ReadFile(spare.path)
		if err == nil {
			_, err = opml.Parse(kept, "")
		}
		if err == nil {
			data, newest, note = kept, info.ModTime(), "the file is empty, as a power cut can leave it, so "+spare.note
		}
	}
	return data, note
}
