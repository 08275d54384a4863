// Package layout names readersync's own files. Kobo indexes hidden folders, so
// no name here, or beneath these folders, ends like a book's or a picture's.
package layout

import (
	"cmp"
	"path/filepath"
)

// In the library.
const (
	OPML      = "readersync.opml"
	StatusLog = "readersync-status.log"
	// DoctorRequest is a file or folder by which the owner asks for DoctorLog.
	DoctorRequest = "readersync-doctor"
	DoctorLog     = DoctorRequest + ".log"
	// Own is also the default state folder.
	Own  = ".readersync"
	Lock = Own + "/lock"
	// Partial and Trash stay on the library's volume, so that a rename reaches them.
	Partial = Own + "/partial"
	Trash   = Own + "/trash"
	// Damaged holds files that are unsafe to delete before the drive has been repaired.
	Damaged = Own + "/damaged"
	// Clean exists while the last pass is known to have ended in good order.
	Clean = Own + "/clean"
	// RefreshOwed exists while the reader's own library has not been told of a change.
	RefreshOwed = Own + "/refresh-owed"
)

// In the library, for the readers' own use.
const (
	KoboCovers   = ".kobo-images"
	KindleCovers = "system/thumbnails"
	// KindleCoverNotes records which of the Kindle's covers are ours.
	KindleCoverNotes = "system/readersync"
)

// In the state folder.
const (
	StateDB  = "state.db"
	ThumbsDB = "thumbs.db"
	History  = "sources.json"
	Pages    = "pages"
	// Offered is a folder of what each source listed at its last pass.
	Offered = "offered"
)

// ConfigFile is the OPML file that was chosen, or else the library's own.
func ConfigFile(library, chosen string) string { return cmp.Or(chosen, filepath.Join(library, OPML)) }

// StateDir is the state folder that was chosen, or else the library's own.
func StateDir(library, chosen string) string { return cmp.Or(chosen, filepath.Join(library, Own)) }
