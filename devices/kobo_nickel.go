package devices

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"time"
)

// nickelView is the name of what Nickel is showing.
type nickelView string

// idle is true where an import interrupts nothing.
func (v nickelView) idle() bool { return v == "HomePageView" || v == "DragonLibraryView" }

// awake is false for the sleep screen, under which a book may be open.
func (v nickelView) awake() bool { return !strings.HasSuffix(string(v), "DragonPowerView") }

// call fails without NickelDBus, which is a separate install, and while Nickel is not running.
func (k *kobo) call(ctx context.Context, method string) (string, error) {
	return k.host.ask(ctx, callLimit, "qndb", "-m", method)
}

func (k *kobo) view(ctx context.Context) (nickelView, error) {
	name, err := k.call(ctx, "ndbCurrentView")
	return nickelView(name), err
}

// askForWiFi does nothing if the owner has Wi-Fi off. Nickel ends the link by
// itself some time after the last call, so there is nothing to put back.
func (k *kobo) askForWiFi(ctx context.Context) (asleep bool, err error) {
	view, err := k.view(ctx)
	if err != nil || !view.awake() {
		return err == nil, err
	}
	_, err = k.call(ctx, "wfmConnectWirelessSilently")
	return false, err
}

func (k *kobo) Connect(ctx context.Context, _ bool) Connection {
	down := k.host.linkIsDown()
	asleep, err := k.askForWiFi(ctx)
	if down && !asleep && err == nil {
		k.host.awaitLink(ctx, linkWait)
	}
	// A call that failed is worth repeating: at boot, Nickel starts after this program.
	return Connection{Attempted: down && !asleep && !errors.Is(err, fs.ErrNotExist), Asleep: asleep}
}

func (k *kobo) KeepUp(ctx context.Context) {
	if _, installed := k.host.find("qndb"); installed {
		keepRenewing(ctx, nil, func(ctx context.Context) { _, _ = k.askForWiFi(ctx) })
	}
}

func (k *kobo) Await(ctx context.Context, moment Moment) error {
	switch moment {
	case Awake:
		return k.awaitView(ctx, nickelView.awake)
	case Idle:
		return k.awaitView(ctx, nickelView.idle)
	}
	return errors.ErrUnsupported
}

// awaitView outlasts a Nickel that is busy or starting, but not one that another app has ended.
func (k *kobo) awaitView(ctx context.Context, wanted func(nickelView) bool) error {
	return persist(ctx, func() error {
		for {
			// Asking is also what makes NickelDBus announce changes in this run of Nickel.
			if view, err := k.view(ctx); err != nil || wanted(view) {
				return err
			}
			if err := k.awaitViewChange(ctx, wanted); err != nil {
				return err
			}
		}
	})
}

// awaitViewChange returns when the view is worth another look.
func (k *kobo) awaitViewChange(ctx context.Context, wanted func(nickelView) bool) error {
	const (
		// A change before qndb listens would be missed, so there is one look after that.
		startUp = 2 * time.Second
		// A Nickel that has been restarted announces nothing until it is asked again.
		patience = time.Hour
	)
	listening, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	changes, started := k.host.listen(listening, "qndb", "-s", "ndbViewChanged"), time.After(startUp)
	for {
		select {
		case _, changed := <-changes:
			if !changed && listening.Err() == nil {
				return errors.New("NickelDBus does not announce changes of the view")
			}
			return ctx.Err()
		case <-started:
			if view, err := k.view(ctx); err != nil || wanted(view) {
				return err
			}
		}
	}
}

func (k *kobo) ImportWhenIdle(ctx context.Context) error {
	if k.stockUnused {
		return errors.ErrUnsupported
	}
	if err := k.Await(ctx, Idle); err != nil {
		return err
	}
	return k.rescan(ctx)
}

// rescan has Nickel import without a remount.
func (k *kobo) rescan(ctx context.Context) (err error) {
	// The first is quieter, but NickelDBus 0.2.0, the latest release, lacks it.
	for _, method := range [...]string{"n3fssSyncOnboard", "pfmRescanBooks"} {
		if _, err = k.call(ctx, method); err == nil {
			return nil
		}
	}
	return wouldNotLook(err)
}

// rescanFully is a USB session without the cable. Nickel remounts the storage,
// so nothing may look at that until it is done.
func (k *kobo) rescanFully(ctx context.Context) error {
	const limit = 2 * time.Minute
	if _, err := k.host.ask(ctx, limit, "qndb", "-s", "pfmDoneProcessing", "-m", "pfmRescanBooksFull"); err != nil {
		return wouldNotLook(err)
	}
	return nil
}

func wouldNotLook(cause error) error {
	return fmt.Errorf("the reader would not look for new books (%w); they appear after the next USB connection or restart", cause)
}
