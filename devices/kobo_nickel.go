package devices

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"time"

	"readersync/internal/config/schedule"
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
	const firstPause, longestPause = 5 * time.Second, 2 * time.Minute
	for pause := firstPause; ; {
		// Asking is also what makes NickelDBus announce changes in this run of Nickel.
		view, err := k.view(ctx)
		if err == nil && wanted(view) {
			return nil
		} else if err == nil {
			err = k.awaitViewChange(ctx, wanted)
		}
		switch {
		case err == nil:
			pause = firstPause
		case pause > longestPause, errors.Is(err, fs.ErrNotExist), schedule.Sleep(ctx, pause) != nil:
			return err
		default:
			pause *= 2
		}
	}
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
	return fmt.Errorf("the reader would not look for new books (%w); they appear after the next USB connection or restart", err)
}
