package devices

import (
	"context"
	"errors"
	"time"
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
	// Asleep is set when the reader shows its sleep screen. A Kobo must then be Awake first.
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
	// Asleep is set when it found the reader showing its sleep screen.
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
