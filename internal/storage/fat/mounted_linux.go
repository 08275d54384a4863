package fat

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

// Direct returns the path of a file beneath a Kindle's FUSE layer. Any other path is direct already.
func Direct(name string) string {
	const layer, drive = "/mnt/us/", "/mnt/base-us/"
	if rest, layered := strings.CutPrefix(name+"/", layer); layered && unix.Access(drive, unix.R_OK) == nil {
		return path.Clean(drive + rest)
	}
	return name
}

// MayHold tells whether dir may lie on Linux's vfat: directly, or under a FUSE layer, as on a Kindle.
func MayHold(dir string) bool {
	var stat unix.Statfs_t
	return unix.Statfs(dir, &stat) == nil && (stat.Type == unix.MSDOS_SUPER_MAGIC || stat.Type == unix.FUSE_SUPER_MAGIC)
}

// FaultsUnder returns the faults beneath dir, named from there. It finds none
// unless dir lies on a mounted FAT32 disk that this user may read.
func FaultsUnder(dir, skip string) []Fault {
	device, prefix := locate(Direct(dir))
	disk, err := os.Open(device)
	if err != nil {
		return nil
	}
	defer func() { _ = disk.Close() }()
	unix.Sync() // A folder's entries lag behind its files until they are written back.
	all, err := Faults(disk, path.Join(prefix, skip))
	if err != nil {
		return nil
	}
	var under []Fault
	for _, fault := range all {
		if len(fault.Name) > len(prefix) && strings.EqualFold(fault.Name[:len(prefix)], prefix) {
			fault.Name = fault.Name[len(prefix):]
			under = append(under, fault)
		}
	}
	return under
}

// locate returns the device that dir lies on, and the path to it there, which is empty or ends in a slash.
func locate(dir string) (device, prefix string) {
	var own, other unix.Stat_t
	dir, err := filepath.EvalSymlinks(dir)
	if err != nil || unix.Stat(dir, &own) != nil {
		return "", ""
	}
	for ; dir != "/" && unix.Stat(path.Dir(dir), &other) == nil && other.Dev == own.Dev; dir = path.Dir(dir) {
		prefix = path.Base(dir) + "/" + prefix
	}
	mounts, _ := os.ReadFile("/proc/self/mountinfo")
	for line := range strings.Lines(string(mounts)) {
		// The top of the volume must be what is mounted here, and not some folder of it.
		place, source, isFAT := strings.Cut(line, " - vfat ")
		device, _, _ = strings.Cut(source, " ")
		if isFAT && strings.Contains(place, fmt.Sprintf(" / %s ", strings.ReplaceAll(dir, " ", `\040`))) && unix.Stat(device, &other) == nil && other.Rdev == own.Dev {
			return device, prefix
		}
	}
	return "", ""
}
