package doctor

import (
	"errors"
	"os"
	"strings"

	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// requests are the files or folders by which an owner asks for a report. Windows may have added an extension.
func requests(library string) (names []string) {
	entries, _ := os.ReadDir(library) // A drive that cannot be read asks for nothing.
	for _, entry := range entries {
		name := strings.ToLower(entry.Name())
		if stem, _, _ := strings.Cut(name, "."); stem == layout.DoctorRequest && !strings.HasPrefix(name, layout.DoctorLog) {
			names = append(names, entry.Name())
		}
	}
	return names
}

// IsAskedFor reports whether the owner has left a request on the drive.
func IsAskedFor(library string) bool { return len(requests(library)) > 0 }

// Save writes a report to the drive, and takes away the request for it.
func Save(library, report string) error {
	vol, err := safefile.Open(library)
	if err != nil {
		return err
	}
	if err = vol.WriteFile(layout.DoctorLog, []byte(report)); err == nil {
		for _, name := range requests(library) {
			_ = vol.Remove(name) // A folder with something in it stays.
		}
	}
	return errors.Join(err, vol.Close())
}
