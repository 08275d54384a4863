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

// backToAirplaneMode is PutBack for a shell that outlives this process, and a
// Kindle whose services are starting or busy. It gets the note and lipc-set-prop.
const backToAirplaneMode = `for pause in 2 10 60 300 0; do
	[ -e "$1" ] || break
	"$2" -i ` + wifid + ` enable 0
	"$2" -i ` + commandd + ` wirelessEnable 0 && rm -f "$1" || sleep $pause
done`

const airplaneModeWarning = `Airplane mode is on, so nothing can be synced; turn it off, or set wifi="always" to have it lifted for each sync`

// TakesUpdates reports whether this is a Kindle on which Amazon's updates, which
// can remove the jailbreak, are not blocked. That is never known on a PC.
func TakesUpdates(d Device) bool {
	k, ok := Attend(d).(*kindle)
	return ok && (exists(k.host.path("/usr/bin/otaupd")) || exists(k.host.path("/usr/bin/otav3")))
}

func (k *kindle) Connect(ctx context.Context, leaveAirplaneMode bool) (c Connection) {
	// After a timed wake the radio is dead until KeepUp has answered powerd, a minute later.
	const revivalWait = time.Minute + linkWait
	// What a crash left on is not the owner's choice.
	if k.PutBack(ctx) != nil {
		return Connection{}
	}
	if k.get(ctx, commandd, "wirelessEnable") == "0" {
		if !leaveAirplaneMode {
			return Connection{AirplaneMode: true, Warning: airplaneModeWarning}
		}
		c.Attempted = true
		if err := k.liftAirplaneMode(ctx); err != nil {
			c.Warning = fmt.Sprintf("Airplane mode could not be lifted (%v); turn it off to sync", err)
			return c
		}
	}
	state := k.get(ctx, powerd, "state")
	c.Asleep = state != screenOn && state != ""
	connectedOrUnknown := func() bool {
		state := k.get(ctx, wifid, "cmState")
		return state == "CONNECTED" || state == ""
	}
	if connectedOrUnknown() {
		return c
	}
	wait := linkWait
	if c.Asleep {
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
	// The guard comes first: a note without one could later undo the owner's own choice.
	endGuard, err := k.guardAirplaneMode()
	if err == nil {
		k.endGuard.Store(&endGuard)
		err = vol.WriteFile(path.Base(airplaneModeOwed), nil)
	}
	if err := errors.Join(err, vol.Close()); err != nil {
		return err
	}
	if err := k.set(ctx, commandd, "wirelessEnable", 1); err != nil {
		return err
	}
	return k.set(ctx, wifid, "enable", 1)
}

func (k *kindle) guardAirplaneMode() (end func(act bool), err error) {
	program, _ := k.host.find("lipc-set-prop")
	return k.host.leaveGuard(holdLimit+time.Minute, backToAirplaneMode, k.host.path(airplaneModeOwed), k.host.path(program))
}

func (k *kindle) PutBack(ctx context.Context) error {
	note, endGuard := k.host.path(airplaneModeOwed), k.endGuard.Swap(nil)
	// The late guard of a pass that died can take away this pass's note.
	if endGuard == nil && !exists(note) {
		return nil
	}
	_ = k.set(ctx, wifid, "enable", 0) // The next call ends Wi-Fi too.
	refusal := k.set(ctx, commandd, "wirelessEnable", 0)
	if endGuard != nil {
		defer (*endGuard)(refusal != nil)
	} else if refusal != nil {
		// It is the guard that goes on trying.
		if end, err := k.guardAirplaneMode(); err == nil {
			end(true)
		}
	}
	if refusal != nil {
		return fmt.Errorf("the Kindle could not be put back in Airplane mode (%w); turn that on in its settings", refusal)
	}
	if err := os.Remove(note); !errors.Is(err, fs.ErrNotExist) {
		return safefile.Describe(airplaneModeOwed, err)
	}
	return nil
}
