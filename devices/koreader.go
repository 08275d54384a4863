package devices

import (
	"crypto/md5"
	"encoding/hex"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"readersync/internal/storage/layout"
)

// koreaderFolder is "" until KOReader has been run.
func (r *reader) koreaderFolder() string {
	if folder := layout.KOReader(r.drive, "settings.reader.lua", "history.lua"); folder != "" {
		return filepath.Join(r.drive, folder)
	}
	return ""
}

// koreaderSidecars finds a book's records: beside it, or in KOReader's own
// folder under its path or its fingerprint.
func (r *reader) koreaderSidecars(book string) (found []string) {
	extension := path.Ext(book)
	ending := ".sdr/metadata" + extension + ".lua"
	beside := strings.TrimSuffix(book, extension) + ending
	places := []string{r.file(beside)}
	if dir := r.koreaderFolder(); dir != "" {
		for _, storage := range [...]string{koboStorage, kindleStorage, pocketBookStorage, remarkableStorage} {
			places = append(places, filepath.Join(dir, "docsettings", storage, r.onDrive(beside)))
		}
		if byHash := filepath.Join(dir, "hashdocsettings"); isDir(byHash) {
			fingerprint := koreaderFingerprint(r.file(book))
			places = append(places, filepath.Join(byHash, fingerprint[:2], fingerprint+ending))
		}
	}
	for _, place := range places {
		// The spare copy is all that there is while the record is being saved.
		for _, name := range [...]string{place, place + ".old"} {
			if exists(name) {
				found = append(found, name)
				break
			}
		}
	}
	return found
}

// koreaderFingerprint is the MD5 of a kilobyte at 0, 1 KB, 4 KB, and so on to 1 GB.
func koreaderFingerprint(name string) string {
	const sample = 1 << 10
	sum := md5.New()
	if file, err := os.Open(name); err == nil {
		for offset := int64(0); offset <= 1<<30; offset = max(4*offset, sample) {
			_, _ = io.Copy(sum, io.NewSectionReader(file, offset, sample))
		}
		_ = file.Close()
	}
	return hex.EncodeToString(sum.Sum(nil))
}

// openedInKOReader asks the history too, which is written before the sidecar.
func (r *reader) openedInKOReader(book string) bool {
	if len(r.koreaderSidecars(book)) > 0 {
		return true
	}
	dir := r.koreaderFolder()
	if dir == "" {
		return false
	}
	// The history holds the latest 500 books, newest first.
	history := strings.ToLower(head(filepath.Join(dir, "history.lua"), maxAppRecord))
	return strings.Contains(history, strings.ToLower("/"+r.onDrive(book)+`"`))
}

func (r *reader) progressInKOReader(book string) (progress Progress) {
	for _, name := range r.koreaderSidecars(book) {
		table := strings.Join(strings.Fields(head(name, maxAppRecord)), "")
		has := func(text string) bool { return strings.Contains(table, text) }
		progress = progress.or(Progress{
			Finished: slices.ContainsFunc([]string{`["status"]="complete"`, `["percent_finished"]=1,`, `["percent_finished"]=1}`}, has),
			// Versions before 2024 have bookmarks and highlight. A note is the summary's review.
			Annotated: slices.ContainsFunc([]string{`["annotations"]={[`, `["bookmarks"]={[`, `["highlight"]={[`, `["note"]="`}, has),
		})
	}
	return progress
}
