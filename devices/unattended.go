package devices

import (
	"context"
	"errors"
	"io/fs"
	"strings"
	"time"

	"readersync/internal/config/schedule"
)

const (
	// holdLimit is the longest that a reader is kept awake or out of Airplane mode at a stretch.
	holdLimit = time.Hour
	// renewEvery is well inside the 30 s after which a Kobo or a PocketBook drops its link.
	renewEvery = 20 * time.Second
	// linkWait is how long a reader that is awake gets to join a network.
	linkWait = 30 * time.Second
	// callLimit bounds a call of one of the maker's programs that answers at once.
	callLimit = 10 * time.Second
)

// Unattended is what a reader lets a program do while nobody taps. What a
// reader cannot do safely does nothing, or fails with errors.ErrUnsupported.
// A hold lapses by itself when the program dies.
type Unattended interface {
	// Connect brings Wi-Fi up without showing anything, and waits for the link.
	// Start KeepUp first: a Kindle that has just woken needs it to get its radio back.
	Connect(ctx context.Context, leaveAirplaneMode bool) Connection
	// KeepUp holds off sleep and the loss of the link until ctx ends, or for an hour.
	KeepUp(ctx context.Context)
	// PutBack undoes what Connect and KeepUp changed, even in a process that has died since.
	PutBack(ctx context.Context) error
	// WakeAt sets the alarm whenever the reader goes to sleep with at least
	// minBattery percent, and returns nil once that alarm has woken it.
	WakeAt(ctx context.Context, at time.Time, minBattery int) error
	// ImportWhenIdle has the reader's library look for new files as soon as that
	// interrupts nobody. Unlike Device.Refresh, it is safe while files are open.
	ImportWhenIdle(ctx context.Context) error
	// Await returns nil when the moment has come.
	Await(ctx context.Context, moment Moment) error

	// inUseByPC also keeps other packages from implementing this, so that it can grow.
	inUseByPC(ctx context.Context) bool
}

// Connection is how Connect went. Only a request tells whether there is a network.
type Connection struct {
	// Attempted is set when the link was down, and would have stayed so.
	Attempted bool
	// Asleep is set when the reader must be Awake first.
	Asleep bool
	// AirplaneMode is set when the radio is off, and stays so until the owner turns it on.
	AirplaneMode bool
	// Warning is something that the owner should know, or "".
	Warning string
}

// Outlook is what a pass on a reader leaves for the service to watch for.
type Outlook struct {
	// Connects is set when the pass had to bring Wi-Fi up, so that no news of a network will come by itself.
	Connects bool `json:"connects,omitempty"`
	// Asleep is set when it could not, as the reader shows its sleep screen.
	Asleep bool `json:"asleep,omitempty"`
	// ImportOwed is set when the reader's library has yet to be told of changes.
	ImportOwed bool `json:"importOwed,omitempty"`
	// Wakes are the times for which to wake the reader, while it has MinBattery
	// percent. One that is past stands for a paper that is overdue.
	Wakes      []time.Time `json:"wakes,omitempty"`
	MinBattery int         `json:"minBattery,omitempty"`
}

// Moment is something on the reader that can be waited for.
type Moment int

// The moments.
const (
	// Awake is when the sleep screen is not showing.
	Awake Moment = iota + 1
	// Idle is when an import would interrupt nothing.
	Idle
	// Unplugged is the end of a session with a PC during which the storage stays mounted.
	Unplugged
)

// Attend returns the means of working a reader unattended. From a PC, and for
// a Device that did not come from Open, there are none.
func Attend(d Device) Unattended {
	if r, ok := d.(*reader); ok && r.info.OnDevice {
		return r.stock
	}
	return passive{}
}

// InUseByPC reports whether a PC may be writing to the storage although it is
// mounted, as on a Kindle that is connected by MTP. Await Unplugged for the end of that.
func InUseByPC(ctx context.Context, d Device) bool { return Attend(d).inUseByPC(ctx) }

// passive is a reader that allows none of it.
type passive struct{}

func (passive) Connect(context.Context, bool) Connection     { return Connection{} }
func (passive) KeepUp(context.Context)                       {}
func (passive) PutBack(context.Context) error                { return nil }
func (passive) WakeAt(context.Context, time.Time, int) error { return errors.ErrUnsupported }
func (passive) ImportWhenIdle(context.Context) error         { return errors.ErrUnsupported }
func (passive) Await(context.Context, Moment) error          { return errors.ErrUnsupported }
func (passive) inUseByPC(context.Context) bool               { return false }

// keepRenewing calls renew at once, at each nudge and regularly, for as long as a hold may last.
func keepRenewing(ctx context.Context, nudges <-chan string, renew func(context.Context)) {
	ctx, cancel := context.WithTimeout(ctx, holdLimit)
	defer cancel()
	ticker := time.NewTicker(renewEvery)
	defer ticker.Stop()
	for ctx.Err() == nil {
		renew(ctx)
		select {
		case _, open := <-nudges:
			if !open {
				nudges = nil
			}
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
}

// poll reports whether something came true within the limit.
func poll(ctx context.Context, limit time.Duration, happened func() bool) bool {
	// Each look may itself take long, so the clock counts and not the looks.
	for start := time.Now(); !happened(); {
		if time.Since(start) >= limit || schedule.Sleep(ctx, time.Second) != nil {
			return false
		}
	}
	return true
}

// persist repeats a wait that fails, as one does while the maker's service
// starts or restarts. It gives up after a few minutes of nothing but failures.
func persist(ctx context.Context, wait func() error) error {
	const firstPause, longestPause = 5 * time.Second, 2 * time.Minute
	for pause := firstPause; ; pause *= 2 {
		start := time.Now()
		err := wait()
		if time.Since(start) > longestPause {
			pause = firstPause
		}
		if err == nil || pause > longestPause || errors.Is(err, fs.ErrNotExist) || schedule.Sleep(ctx, pause) != nil {
			return err
		}
	}
}

// linkIsDown is true when the kernel lists no route over a radio.
func (h Host) linkIsDown() bool {
	routes := head(h.path("/proc/net/route"), 16<<10)
	return routes != "" && !strings.Contains(routes, "\nwlan") && !strings.Contains(routes, "\nmlan") && !strings.Contains(routes, "\neth")
}

// awaitLink gives the name server, which comes after the route, a moment more.
func (h Host) awaitLink(ctx context.Context, limit time.Duration) {
	if poll(ctx, limit, func() bool { return !h.linkIsDown() }) {
		_ = schedule.Sleep(ctx, time.Second)
	}
}
