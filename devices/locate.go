package devices

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"readersync/internal/storage/layout"
)

// Where each reader mounts its owner's storage.
const (
	koboStorage       = "/mnt/onboard"
	kindleStorage     = "/mnt/us"
	pocketBookStorage = "/mnt/ext1"
	remarkableStorage = "/home/root"
)

// Detect tells what the machine itself is, and where its storage belongs,
// whether or not that is mounted. A PC is Generic and has no storage.
func Detect(h Host) (kind Kind, storage string) {
	switch {
	case isDir(h.path("/usr/local/Kobo")), exists(h.path("/bin/kobo_config.sh")), exists(h.path("/usr/bin/hwdetect.sh")):
		return Kobo, h.path(koboStorage)
	case exists(h.path(kindleSerial)), strings.HasPrefix(firstLine(h.path(kindleVersion)), "Kindle"):
		return Kindle, h.path(kindleStorage)
	case isDir(h.path("/ebrmain")):
		return PocketBook, h.path(pocketBookStorage)
	case strings.HasPrefix(firstLine(h.path(remarkableMachine)), "reMarkable"):
		return Remarkable, h.path(remarkableStorage)
	}
	return Generic, ""
}

func kindOfDrive(dir string) Kind {
	switch {
	case exists(dir, ".kobo", "version"), exists(dir, koboDatabase):
		return Kobo
	case isDir(dir, "system", "config") && isDir(dir, "applications"), isDir(dir, "system", "explorer-3"), isDir(dir, "system", "explorer-2"):
		return PocketBook
	case isDir(dir, "documents") && isDir(dir, "system"):
		return Kindle
	case isDir(dir, xochitlFolder), filepath.Base(dir) == "xochitl":
		return Remarkable
	}
	return Generic
}

// Locate returns the default library and why it was chosen: on a reader its
// storage, else the one connected reader, else ReaderSync in the home folder.
func Locate(h Host) (library, why string, err error) {
	if kind, storage := Detect(h); kind != Generic {
		return storage, "this reader's storage", nil
	}
	switch drives := Connected(h); {
	case len(drives) == 1:
		return drives[0], "the connected reader", nil
	case len(drives) > 1:
		return "", "", fmt.Errorf("%d readers are connected (%s); choose one with --library", len(drives), strings.Join(drives, ", "))
	case h.Home == "":
		return "", "", errors.New("no reader is connected and there is no home folder; name a folder with --library")
	}
	return filepath.Join(h.Home, layout.HomeLibrary), "no reader is connected", nil
}

// Connected lists the drives of the readers that are plugged into a PC.
func Connected(h Host) []string {
	var drives []string
	var seen []fs.FileInfo
	for _, dir := range h.drives() {
		// A reMarkable shows no drive, so such a folder is somebody's backup.
		if kind := kindOfDrive(dir); kind == Generic || kind == Remarkable {
			continue
		}
		info, err := os.Stat(dir)
		if err == nil && !slices.ContainsFunc(seen, func(other fs.FileInfo) bool { return os.SameFile(info, other) }) {
			drives, seen = append(drives, dir), append(seen, info)
		}
	}
	return drives
}

// drives lists the folders where a removable drive may be mounted.
func (h Host) drives() []string {
	var dirs []string
	if runtime.GOOS == "windows" && h.path("/") == `\` {
		for letter := 'D'; letter <= 'Z'; letter++ {
			dirs = append(dirs, string(letter)+`:\`)
		}
		return dirs
	}
	for _, pattern := range [...]string{"Volumes/*", "media/*", "media/*/*", "run/media/*/*", "mnt/chromeos/removable/*"} {
		names, _ := fs.Glob(os.DirFS(h.path("/")), pattern)
		for _, name := range names {
			dirs = append(dirs, h.path(name))
		}
	}
	unescape := strings.NewReplacer(`\040`, " ", `\011`, "\t", `\134`, `\`)
	for line := range strings.Lines(head(h.path("/proc/mounts"), 1<<20)) {
		if fields := strings.Fields(line); len(fields) > 2 && slices.Contains([]string{"vfat", "msdos", "exfat", "fuseblk"}, fields[2]) {
			dirs = append(dirs, h.path(unescape.Replace(fields[1])))
		}
	}
	return dirs
}
