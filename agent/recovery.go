package agent

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"strings"

	"readersync/internal/plain"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
	"readersync/shelf"
)

// prepareDrive runs before anything else on the library is read. Unless the
// last pass left all in order, it looks for what a power cut has broken.
func (w *workspace) prepareDrive(always bool) error {
	_, unclean := w.library.Stat(layout.Clean)
	if leftovers, _ := w.library.ReadDir(layout.Partial); always || unclean != nil || len(leftovers) > 0 {
		w.library.Survey()
	}
	for _, fault := range w.library.Faults() {
		var err error
		switch name := strings.ToLower(fault.Name); {
		case fault.Folder:
		case name == path.Join(layout.Own, layout.StateDB):
			err = w.library.Salvage(fault)
		case strings.HasPrefix(name, layout.Own+"/"), name == layout.StatusLog,
			strings.HasPrefix(strings.TrimPrefix(name, "."), "readersync") && strings.HasSuffix(name, safefile.TempSuffix):
			err = w.library.SetAside(fault.Name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// beginChanges makes the fixed folders while nothing else is being written, and
// notes that the pass has yet to end cleanly.
func (w *workspace) beginChanges() error {
	return cmp.Or(w.library.MkdirAll(layout.Partial), w.library.MkdirAll(layout.Trash),
		w.state.MkdirAll(layout.Pages), w.state.MkdirAll(layout.Offered), w.library.Remove(layout.Clean))
}

// cleanEnd notes, once the shelf is closed, that the pass has ended cleanly.
type cleanEnd struct{ library *safefile.Volume }

// Close can fail harmlessly: the next pass then looks for damage.
func (c cleanEnd) Close() error {
	_ = c.library.Touch(layout.Clean)
	return nil
}

// driveErrors words what the survey found, if anything.
func (w *workspace) driveErrors() []string {
	faults := w.library.Faults()
	if len(faults) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the drive has errors, as a power cut can leave, in %s, such as %q; %s",
		plain.Count(len(faults), "file"), faults[0].Name, safefile.RepairAdvice)}
}

// mendShelf does the repairs that need no download, and tells of them.
func (w *workspace) mendShelf() error {
	notes, err := w.shelf.WithdrawDamagedEditions()
	for _, note := range append(w.driveErrors(), notes...) {
		w.onRefreshFailure(note)
	}
	return err
}

// FileCheck is what reading every book and edition found.
type FileCheck struct {
	shelf.FileCheck
	// Warnings tell of errors in the drive itself.
	Warnings []string `json:"warnings"`
}

// CheckFiles compares every book and edition with its checksum. The next sync
// mends those that are damaged.
func (a *Agent) CheckFiles(ctx context.Context) (FileCheck, error) {
	w, err := a.openWorkspaceFor(a.configOrDefault(ctx), checking)
	if err != nil {
		return FileCheck{}, err
	}
	found := FileCheck{Warnings: append([]string{}, w.driveErrors()...)}
	if err = w.openShelf(); err == nil {
		found.FileCheck, err = w.shelf.CheckFiles(ctx)
	}
	return found, cmp.Or(err, w.close())
}
