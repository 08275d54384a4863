package agent

import (
	"cmp"
	"context"

	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

func (w *workspace) importOwed() bool {
	if w.readOnly {
		return false
	}
	_, err := w.library.Stat(layout.RefreshOwed)
	return err == nil
}

// closeAndRefresh tells the reader of changes once nothing is open, since a
// Kobo may remount the volume to look. What it cannot do stays owed.
func (w *workspace) closeAndRefresh(ctx context.Context, explicit bool) error {
	_, err := w.closeAndImport(ctx, explicit)
	return err
}

// closeAndImport also says whether the import was put off for a better moment.
func (w *workspace) closeAndImport(ctx context.Context, explicit bool) (putOff bool, err error) {
	owed := w.importOwed()
	if err := w.close(); err != nil || !owed || ctx.Err() != nil {
		return false, err
	}
	done, err := w.device.Refresh(ctx, explicit)
	if err != nil && ctx.Err() == nil && w.onWarning != nil {
		w.onWarning(err.Error())
	}
	if !done {
		return err == nil, nil
	}
	w.onLibrary(func(library *safefile.Volume) error { return library.Remove(layout.RefreshOwed) })
	return false, nil
}

// onLibrary makes a change once the workspace is closed, if the storage is there. The next pass makes good its loss.
func (w *workspace) onLibrary(change func(*safefile.Volume) error) {
	if library, err := safefile.Open(w.options.Library); err == nil {
		_ = change(library)
		_ = library.Close()
	}
}

// finish closes the pass, and adds to its report how the reader took the changes.
func (p *pass) finish(ctx context.Context, report Report, err error, explicit bool) (Report, error) {
	known := len(p.warnings)
	putOff, closeErr := p.closeAndImport(ctx, explicit)
	// An owner with no terminal has only the status file to learn from.
	if len(p.warnings) > known && err == nil && !p.byHand {
		p.onLibrary(func(library *safefile.Volume) error { return writeLog(library, p.status().String()) })
	}
	report.Warnings, report.Outlook.ImportOwed = p.warnings, putOff
	return report, cmp.Or(err, closeErr)
}
