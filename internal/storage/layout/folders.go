package layout

import (
	"os"
	"path/filepath"
)

const (
	// HomeLibrary is the library in a PC's home folder.
	HomeLibrary = "ReaderSync"
	// News has a folder for each paper that names none of its own.
	News = "News"
)

// KOReader returns the folder of a reader's storage in which that app has one
// of these files or folders, with slashes, or "".
func KOReader(drive string, signs ...string) string {
	// On a Kobo, a Kindle or a reMarkable, a PocketBook, and a reMarkable with AppLoad.
	for _, folder := range [...]string{".adds/koreader", "koreader", "applications/koreader", "xovi/exthome/appload/koreader"} {
		for _, sign := range signs {
			if _, err := os.Stat(filepath.Join(drive, folder, sign)); err == nil {
				return folder
			}
		}
	}
	return ""
}
