package devices

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"time"

	"readersync/internal/storage/safefile"
)

// airplaneModeOwed exists while Airplane mode is lifted. The setting outlasts a
// restart, so the note of it has to.
const airplaneModeOwed = "/var/local/readersync/airplane-mode-owed"

// backToAirplaneMode is PutBack for a shell that outlives this process. It gets the note and lipc-set-prop.
const backToAirplaneMode = `[ -e "$1" ] && { "$2" -i ` + wifid + ` enable 0; "$2" -i ` + commandd + ` wirelessEnable 0; } && rm -f "$1"`

const (
	airplaneModeWarning = `Airplane mode is on, so nothing can be synced; turn it off, or set wifi="always" to have it lifted for each sync`
	updatesWarning      = `wifi="always" took this Kindle online while Amazon's updates are not blocked, and an update can remove the jailbreak; block updates, or take that setting out`
)

func (k *kindle) Connect(ctx context.Context, leaveAirplaneMode bool) (c Connection) {
	// After a timed wake the radio is dead until KeepUp has answered powerd, a minute later.
	const revivalWait = time.Minute + linkWait
	// What a crash left on is not the owner's choice.
	if err := k.PutBack(ctx); err != nil {
		return Connection{Warning: err.Error()}
	}
	if k.get(ctx, commandd, "wirelessEnable") == "0" {
		if !leaveAirplaneMode {
			return Connection{AirplaneMode: true, Warning: airplaneModeWarning}
		}
		if err := k.liftAirplaneMode(ctx); err != nil {
			return Connection{Warning: fmt.Sprintf("Airplane mode could not be lifted (%v); turn it off to sync", err)}
		}
		if c.Attempted = true; exists(k.host.path("/usr/bin/otaupd")) || exists(k.host.path("/usr/bin/otav3")) {
			c.Warning = updatesWarning
		}
	}
	connectedOrUnknown := func() bool {
		state := k.get(ctx, wifid, "cmState")
		return state == "CONNECTED" || state == ""
	}
	if connectedOrUnknown() {
		return c
	}
	wait := linkWait
	if k.get(ctx, powerd, "state") != screenOn {
		wait, c.Attempted = revivalWait, true
	}
	if poll(ctx, wait, connectedOrUnknown) {
		k.host.awaitLink(ctx, callLimit)
	}
	return c
}

func (k *kindle) liftAirplaneMode(ctx context.Context) error {
	dir := k.host.path(path.Dir(airplaneModeOwed))
	if err := safefile.MakeFolder(dir); err != nil {
		return err
	}
	vol, err := safefile.Open(dir)
	if err != nil {
		return err
	}
	if err := errors.Join(vol.WriteFile(path.Base(airplaneModeOwed), nil), vol.Close()); err != nil {
		return err
	}
	if program, found := k.host.find("lipc-set-prop"); found && k.host.guard != nil {
		guard, err := k.host.guard(HoldLimit+time.Minute, backToAirplaneMode, k.host.path(airplaneModeOwed), k.host.path(program))
		if err != nil {
			return err
		}
		k.guard.Store(&guard)
	}
	if err := k.set(ctx, commandd, "wirelessEnable", 1); err != nil {
		return err
	}
	return k.set(ctx, wifid, "enable", 1)
}

func (k *kindle) PutBack(ctx context.Context) error {
	if guard := k.guard.Swap(nil); guard != nil {
		defer func() { _ = (*guard).Close() }()
	}
	note := k.host.path(airplaneModeOwed)
	if !exists(note) {
		return nil
	}
	_ = k.set(ctx, wifid, "enable", 0) // The next call ends Wi-Fi too.
	if err := k.set(ctx, commandd, "wirelessEnable", 0); err != nil {
		return fmt.Errorf("the Kindle could not be put back in Airplane mode (%w); turn that on in its settings", err)
	}
	if err := os.Remove(note); !errors.Is(err, fs.ErrNotExist) {
		return safefile.Describe(airplaneModeOwed, err)
	}
	return nil
}
