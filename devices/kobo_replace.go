package devices

import (
	"context"
	"errors"
	"strconv"

	"readersync/internal/plain/advice"
)

// CheckReplacement says why the book stored at path must not be replaced just
// now by a file of this size (0 if that is not known), or returns nil. The
// error's words follow "it changed on the server, but". Ask again in each pass.
func CheckReplacement(ctx context.Context, d Device, path string, size int64) error {
	if r, ok := d.(*reader); ok {
		if k, ok := r.inUse().(*kobo); ok {
			return k.checkReplacement(ctx, path, size)
		}
	}
	return nil
}

// checkReplacement guards against the next import, at which Nickel forgets a
// book whose size has changed, and all that the owner has done with it by then.
func (k *kobo) checkReplacement(ctx context.Context, book string, size int64) error {
	row, listed, err := k.row(book)
	switch {
	case err != nil && !hasNoSuchRecords(err):
		return errors.New("the Kobo's library could not be read, so the update waits for a later sync")
	case !listed, row.Get("___FileSize") == strconv.FormatInt(size, 10):
		return nil
	case k.inCollection(book):
		return advice.New(advice.FetchAgain, "the Kobo would drop it from your collection, so your copy stays", "to get the new one, delete yours and fetch it")
	case k.annotated(book):
		return advice.New(advice.FetchAgain, "the Kobo would lose your notes in it, so your copy stays", "to get the new one, delete yours and fetch it")
	case !k.info.OnDevice, k.info.Reader != stockApp:
		// It imports when it is unplugged, or the place is kept by another app.
		return nil
	}
	switch view, err := k.view(ctx); {
	case err != nil:
		return advice.New(advice.SyncFromPC, "the Kobo would lose your place in it at its next import, so the update is held", "connect it to a PC and run readersync sync there")
	case !view.idle():
		return errors.New("the Kobo cannot import it just now, so the update is held for a sync that finds it on its home screen")
	}
	return nil
}
