package devices

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"syscall"
	"time"

	"readersync/internal/config/schedule"
)

// The pipe by which the system tells Nickel of its hardware, and two of the lines.
const (
	nickelPipe = "/tmp/nickel-hardware-status"
	cableIn    = "usb plug add"
	cableOut   = "usb plug remove"
)

// offerConnectDialog fakes a cable. Nickel imports only if the owner then taps Connect.
func (k *kobo) offerConnectDialog(ctx context.Context, owed *owedImport) (bool, error) {
	const timeToTap = 10 * time.Second
	// With a real cable in, the tap would start a real export, which the fake's end would cut off.
	onRealCable := func() bool {
		_, charging, _ := k.Battery()
		return charging
	}
	if onRealCable() {
		return false, k.saveOwed(*owed)
	}
	// Only a dialog for changes that have no names counts: nothing else can tell of its outcome.
	if len(owed.Files) == 0 {
		owed.countTry(k.now())
	}
	if err := k.saveOwed(*owed); err != nil {
		return false, err
	}
	// A Nickel that is left believing in the cable would not sleep.
	endGuard, err := k.host.leaveGuard(time.Minute, `[ -p "$1" ] && echo `+cableOut+` 1<>"$1"`, k.host.path(nickelPipe))
	if err != nil {
		return false, err
	}
	defer endGuard(false)
	if !k.tellNickel(cableIn) {
		return false, nil
	}
	// A tap on Connect unmounts the library, which ends the pass early.
	_ = schedule.Sleep(ctx, timeToTap)
	if !onRealCable() {
		k.tellNickel(cableOut)
	}
	return len(owed.Files) > 0 && k.dropShown(owed), nil
}

func (k *kobo) tellNickel(event string) (told bool) {
	name := k.host.path(nickelPipe)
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
