package devices

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"readersync/devices/internal/sqlite"
	"readersync/internal/storage/safefile"
)

// sidecars hold a book's position and notes. Their folder alone proves nothing.
func (k *kindle) sidecars(book string) (found []string) {
	stem := strings.TrimSuffix(k.file(book), path.Ext(book))
	entries, _ := os.ReadDir(stem + ".sdr")
	for _, entry := range entries {
		if slices.Contains([]string{".azw3f", ".azw3r", ".mbs", ".mbp1", ".pds", ".pdt"}, path.Ext(entry.Name())) {
			found = append(found, filepath.Join(stem+".sdr", entry.Name()))
		}
	}
	// Before firmware 5 there is one file, beside the book.
	if exists(stem + ".mbp") {
		found = append(found, stem+".mbp")
	}
	return found
}

// percentRead is known only on the reader itself.
func (k *kindle) percentRead(book string) (percent float64) {
	if !k.info.OnDevice {
		return 0
	}
	query := sqlite.Query{Table: "Entries", Where: "p_location", Equals: kindleStorage + "/" + k.onDrive(book)}
	_ = sqlite.Find(k.host.path("/var/local/cc.db"), query, func(row sqlite.Row) {
		read, _ := strconv.ParseFloat(row.Get("p_percentFinished"), 64)
		percent = max(percent, read)
	})
	return percent
}

// reading never answers Unread: neither of its signs is documented.
func (k *kindle) reading(_ *safefile.Volume, book string) ReadState {
	if len(k.sidecars(book)) > 0 || k.percentRead(book) > 0 {
		return Started
	}
	return Unknown
}

func (k *kindle) progress(book string) Progress {
	// The position is where the last page begins, which is short of the end.
	const lastPage = 99
	return Progress{
		Finished: k.percentRead(book) >= lastPage,
		Annotated: slices.ContainsFunc(k.sidecars(book), func(name string) bool {
			records := head(name, maxAppRecord)
			return strings.Contains(records, "annotation.personal.") || strings.Contains(records, "BKMK")
		}),
	}
}
