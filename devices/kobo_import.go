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
	"syscall"
	"time"

	"readersync/internal/config/schedule"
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
	// The try is saved first, as an import may take the storage away.
	owed.countTry(k.now())
	if err := errors.Join(k.saveOwed(*owed), k.rescan(ctx)); err != nil {
		return false, err
	}
	if _, _, err := k.row(""); hasNoSuchRecords(err) || k.awaitShown(ctx, owed) {
		return true, nil
	}
	// The short import may leave removed books listed. The full one remounts the storage, so it is made
	// once, and not for the owner of another app, who may have hidden the folder from Nickel.
	if view, _ := k.view(ctx); view.idle() && owed.Tries == 1 && k.info.Reader == stockApp {
		if _, err := k.call(ctx, "pfmRescanBooksFull"); err == nil && k.awaitShown(ctx, owed) {
			return true, nil
		}
	}
	return false, notListed(*owed)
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

// offerConnectDialog fakes a cable. Nickel imports only if the owner then taps Connect.
func (k *kobo) offerConnectDialog(ctx context.Context, owed *owedImport) (bool, error) {
	const timeToTap = 10 * time.Second
	// With a real cable in, the tap would start a real export, which the fake's end would cut off.
	if _, charging, _ := k.Battery(); charging {
		return false, k.saveOwed(*owed)
	}
	// Only a dialog for changes that have no names counts: nothing else can tell of its outcome.
	if len(owed.Files) == 0 {
		owed.countTry(k.now())
	}
	if err := k.saveOwed(*owed); err != nil || !k.tellNickel("usb plug add") {
		return false, err
	}
	// A tap on Connect unmounts the library, which ends the pass early.
	_ = schedule.Sleep(ctx, timeToTap)
	k.tellNickel("usb plug remove")
	return len(owed.Files) > 0 && k.dropShown(owed), nil
}

func (k *kobo) tellNickel(event string) (told bool) {
	name := k.host.path("/tmp/nickel-hardware-status")
	if info, err := os.Stat(name); err != nil || info.Mode()&fs.ModeNamedPipe == 0 {
		return false
	}
	// Without O_NONBLOCK this would wait for ever when Nickel is not running.
	pipe, err := os.OpenFile(name, os.O_WRONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return false
	}
	_, err = pipe.WriteString(event + "\n")
	return errors.Join(err, pipe.Close()) == nil
}
