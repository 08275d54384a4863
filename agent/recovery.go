package agent

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"readersync/internal/config"
	"readersync/internal/plain"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// prepareDrive runs before anything else on the library is read. Unless the
// last pass left all in order, it looks for what a power cut has broken.
func (w *workspace) prepareDrive() error {
	_, unclean := w.library.Stat(layout.Clean)
	if leftovers, _ := w.library.ReadDir(layout.Partial); unclean == nil && len(leftovers) == 0 {
		return nil
	}
	return w.surveyDrive()
}

// surveyDrive makes harmless those of our own files whose chains are broken. Books are left to the shelf.
func (w *workspace) surveyDrive() error {
	if w.surveyed {
		return nil
	}
	w.surveyed = true
	w.library.Survey()
	for _, fault := range w.library.Faults() {
		var err error
		switch name := strings.ToLower(fault.Name); {
		case fault.Folder:
		case isIrreplaceable(name):
			err = w.library.Salvage(fault)
		case isExpendable(name):
			err = w.library.SetAside(fault.Name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func isIrreplaceable(name string) bool {
	return slices.Contains([]string{path.Join(layout.Own, layout.StateDB), layout.OPML, layout.OPML + config.BackupSuffix, config.LinesFile}, name)
}

// isExpendable tells whether a file is one that a pass writes, and can do without.
func isExpendable(name string) bool {
	isUnder := func(folder string) bool { return strings.HasPrefix(name, folder+"/") }
	return slices.ContainsFunc([]string{layout.Own, layout.KoboCovers, layout.KindleCovers, layout.KindleCoverNotes}, isUnder) ||
		name == layout.StatusLog || name == layout.DoctorLog ||
		strings.HasPrefix(strings.TrimPrefix(name, "."), "readersync") && strings.HasSuffix(name, safefile.TempSuffix)
}

// makeFixedFolders runs while nothing else is being written.
func (w *workspace) makeFixedFolders() error {
	return cmp.Or(w.library.MakeOwnFolder(layout.Partial), w.library.MakeOwnFolder(layout.Trash),
		w.state.MakeOwnFolder(layout.Pages), w.state.MakeOwnFolder(layout.Offered))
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
		w.onWarning(note)
	}
	return err
}

// warnOfDamage tells of the damaged books that the pass has not mended.
func (w *workspace) warnOfDamage() {
	if names := w.shelf.StillDamaged(); len(names) > 0 {
		w.onWarning(fmt.Sprintf("damage is left in %s, such as %q; a book is mended when its source offers it, so if this stays, fetch it again or delete it",
			plain.Count(len(names), "book"), names[0]))
	}
}

// FileCheck is what reading every book and edition found.
type FileCheck struct {
	Checked int `json:"checked"`
	// Damaged names the files that the next sync fetches again, and Edited those that it leaves to the owner.
	Damaged []string `json:"damaged"`
	Edited  []string `json:"edited"`
	// Warnings tell of errors in the drive itself.
	Warnings []string `json:"warnings"`
}

// CheckFiles compares every book and edition with its checksum. The next sync
// mends those that are damaged.
func (a *Agent) CheckFiles(ctx context.Context) (FileCheck, error) {
	w, err := a.openWorkspace(a.configOrDefault(ctx), false)
	if err != nil {
		return FileCheck{}, err
	}
	if err = w.surveyDrive(); err == nil {
		err = w.openShelf()
	}
	found := FileCheck{Damaged: []string{}, Edited: []string{}, Warnings: append([]string{}, w.driveErrors()...)}
	if err == nil {
		err = w.shelf.CheckFiles(ctx, found.add)
	}
	slices.Sort(found.Damaged)
	slices.Sort(found.Edited)
	return found, cmp.Or(err, w.close())
}

func (c *FileCheck) add(name string, damaged, edited bool) {
	c.Checked++
	if damaged {
		c.Damaged = append(c.Damaged, name)
	} else if edited {
		c.Edited = append(c.Edited, name)
	}
}
