package devices

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"time"

	"readersync/devices/internal/sqlite"
)

// Connect leaves the network manager as it is: when that is off, the owner has
// turned Wi-Fi off. The reader drops an idle link, so there is nothing to put back.
func (p *pocketBook) Connect(ctx context.Context, _ bool) Connection {
	down := p.host.linkIsDown()
	_, err := p.host.ask(ctx, linkWait, "netagent", "connect_silent")
	if err == nil && down {
		p.host.awaitLink(ctx, callLimit)
	}
	return Connection{Attempted: down && !errors.Is(err, fs.ErrNotExist)}
}

// KeepUp holds off the idle sleep too, but not the lock button or the power-off timer.
func (p *pocketBook) KeepUp(ctx context.Context) {
	ctx, giveUp := context.WithCancel(ctx)
	defer giveUp()
	keepRenewing(ctx, nil, func(ctx context.Context) {
		// netagent runs as root, so the ones that hang would pile up.
		if _, err := p.host.ask(ctx, callLimit, "netagent", "ping"); errors.Is(err, errStuck) {
			giveUp()
		}
	})
}

// ImportWhenIdle asks the scanner that firmware 6 keeps running, which shows nothing.
func (p *pocketBook) ImportWhenIdle(ctx context.Context) error {
	const residentScanner, startScan = "-3", "215"
	if p.stockUnused {
		return errors.ErrUnsupported
	}
	_, err := p.host.ask(ctx, callLimit, "iv2sh", "SendEventTo", residentScanner, startScan)
	return err
}

func (p *pocketBook) refresh(ctx context.Context, explicit bool) (bool, error) {
	if explicit {
		return p.runScanner(ctx)
	}
	// Nothing says whether a resident scanner heard, so the import stays owed until the database shows it.
	owed := p.owedImport(func(string) bool { return true })
	shown := func() bool { return len(owed.Files) > 0 && !slices.ContainsFunc(owed.Files, p.awaitsScan) }
	if shown() {
		return true, nil
	}
	if !owed.exhausted(p.now()) && p.ImportWhenIdle(ctx) == nil {
		if owed.countTry(p.now()); poll(ctx, 5*time.Second, shown) {
			return true, nil
		}
	}
	return false, p.saveOwed(owed)
}

func (p *pocketBook) awaitsScan(book string) bool {
	listed := false
	return p.visitFiles(book, func(sqlite.Row) { listed = true }) != nil || listed != exists(p.file(book))
}

// runScanner starts a second scanner, which may draw over an open book.
func (p *pocketBook) runScanner(ctx context.Context) (bool, error) {
	// It does not exit by itself, so running out of time is its normal end.
	_, err := p.host.ask(ctx, 15*time.Second, "scanner.app")
	switch {
	case ctx.Err() != nil:
		return false, ctx.Err()
	case err == nil, errors.Is(err, context.DeadlineExceeded), errors.Is(err, errStuck), errors.Is(err, fs.ErrNotExist):
		return true, nil
	}
	return false, errors.New("the reader's scanner would not run; open the Library app to find the new books")
}
