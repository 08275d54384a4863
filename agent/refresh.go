package agent

import (
	"context"

	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// closeAndRefresh tells the reader of changes once nothing is open, since a
// Kobo may remount the volume to look. What it cannot do stays owed.
func (w *workspace) closeAndRefresh(ctx context.Context, explicit bool) error {
	owed := false
	if !w.readOnly {
		_, err := w.library.Stat(layout.RefreshOwed)
		owed = err == nil
	}
	if err := w.close(); err != nil || !owed || ctx.Err() != nil {
		return err
	}
	done, err := w.device.Refresh(ctx, explicit)
	if err != nil && ctx.Err() == nil && w.onRefreshFailure != nil {
		w.onRefreshFailure(err.Error())
	}
	if !done {
		return nil
	}
	if library, err := safefile.Open(w.options.Library); err == nil {
		_ = library.Remove(layout.RefreshOwed)
		return library.Close()
	}
	return nil
}

// showArrivals has the reader show what is committed while the pass goes on.
func (p *pass) showArrivals(ctx context.Context) {
	if !p.readOnly && p.importOwed() {
		_, _ = p.device.Refresh(ctx, false) // The refresh that ends the pass reports any trouble.
	}
}

func (w *workspace) importOwed() bool {
	_, err := w.library.Stat(layout.RefreshOwed)
	return err == nil
}
