package devices

import (
	"encoding/json"
	"fmt"
	"math/bits"
	"os"
	"path/filepath"
)

// platoState is the file of a book's reading state, or "". Plato names it for
// the book's size and its time counted from that of a marker file.
func (r *reader) platoState(book string) string {
	epoch, err := os.Stat(filepath.Join(r.drive, ".fat32-epoch"))
	if err != nil {
		return ""
	}
	file, err := os.Stat(r.file(book))
	if err != nil {
		return ""
	}
	seconds := uint64(file.ModTime().Sub(epoch.ModTime()).Abs().Seconds())
	name := filepath.Join(r.drive, ".reading-states", fmt.Sprintf("%016X.json", bits.RotateLeft64(seconds, 32)^uint64(file.Size())))
	if !exists(name) {
		return ""
	}
	return name
}

func (r *reader) progressInPlato(book string) Progress {
	name := r.platoState(book)
	if name == "" {
		return Progress{}
	}
	var state struct {
		Finished               bool
		Annotations, Bookmarks []json.RawMessage
	}
	err := json.Unmarshal([]byte(head(name, maxAppRecord)), &state)
	return Progress{Finished: state.Finished, Annotated: err != nil || len(state.Annotations)+len(state.Bookmarks) > 0}
}
