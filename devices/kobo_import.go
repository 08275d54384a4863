package devices

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"
)

// nickelLists leaves out the formats of other reading apps.
func nickelLists(book string) bool {
	return slices.Contains([]string{".epub", ".pdf", ".cbz", ".cbr", ".mobi", ".rtf", ".html", ".txt"}, strings.ToLower(path.Ext(book)))
}

// shows reports whether Nickel's database agrees with the drive about a book.
func (k *kobo) shows(book string) bool {
	row, listed, err := k.row(book)
	if err != nil {
		return false
	}
	file, err := os.Stat(k.file(book))
	if err != nil {
		return errors.Is(err, fs.ErrNotExist) && isDir(k.drive, ".kobo") && !listed
	}
	return listed && (!row.Positive("___FileSize") || row.Get("___FileSize") == strconv.FormatInt(file.Size(), 10))
}

// dropShown reports whether the database has come to show all that was owed.
func (k *kobo) dropShown(owed *owedImport) bool {
	// One file that is missing is answer enough, and each look opens the database.
	for len(owed.Files) > 0 && k.shows(owed.Files[len(owed.Files)-1]) {
		owed.Files = owed.Files[:len(owed.Files)-1]
	}
	return len(owed.Files) == 0
}

// refresh is done only on the word of Nickel's database: a call can be ignored, and a dialog missed.
func (k *kobo) refresh(ctx context.Context, explicit bool) (bool, error) {
	owed := k.owedImport(nickelLists)
	if (len(owed.Files) > 0 || owed.Tries > 0) && k.dropShown(&owed) {
		return true, nil
	}
	view, err := k.view(ctx)
	switch {
	case ctx.Err() != nil:
		return false, ctx.Err()
	case err != nil && explicit:
		return k.offerConnectDialog(ctx, &owed)
	case !explicit && owed.exhausted(k.now()):
		return false, notListed(owed)
	case err != nil, !view.idle():
		return false, k.saveOwed(owed)
	}
	return k.importNow(ctx, &owed)
}

func notListed(owed owedImport) error {
	return fmt.Errorf("the Kobo's library does not show the change to %q yet; connect it to a PC and eject it, which makes it look again", owed.Files[len(owed.Files)-1])
}

func (k *kobo) importNow(ctx context.Context, owed *owedImport) (bool, error) {
	if len(owed.Files) == 0 {
		err := k.rescan(ctx)
		return err == nil, err
	}
	// The short import may leave removed books listed. The full one is made once for each
	// change, and not for the owner of another app, who may have hidden the folder from Nickel.
	fullIsNext := func() bool { return owed.Tries == 1 && k.info.Reader == stockApp }
	rescan := k.rescan
	if fullIsNext() {
		rescan = k.rescanFully
	}
	// The try is saved first, as an import may take the storage away.
	owed.countTry(k.now())
	if err := errors.Join(k.saveOwed(*owed), rescan(ctx)); err != nil {
		return false, err
	}
	if _, _, err := k.row(""); hasNoSuchRecords(err) && isDir(k.drive, ".kobo") || k.awaitShown(ctx, owed) {
		return true, nil
	}
	if !fullIsNext() {
		return false, notListed(*owed)
	}
	// The owner may have opened the new paper meanwhile.
	if view, _ := k.view(ctx); !view.idle() {
		return false, nil
	}
	return k.importNow(ctx, owed)
}

// awaitShown waits for as long as Nickel keeps writing to its database, within limits.
func (k *kobo) awaitShown(ctx context.Context, owed *owedImport) bool {
	const quiet, rounds = 8 * time.Second, 15
	written := func() (latest string) {
		for _, name := range [...]string{k.database(), k.database() + "-wal"} {
			if info, err := os.Stat(name); err == nil {
				latest += fmt.Sprint(info.ModTime(), info.Size())
			}
		}
		return latest
	}
	for range rounds {
		before := written()
		if poll(ctx, quiet, func() bool { return k.dropShown(owed) }) {
			return true
		}
		if ctx.Err() != nil || written() == before {
			break
		}
	}
	return false
}
