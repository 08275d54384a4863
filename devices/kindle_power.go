package devices

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"strings"
	"time"
)

// The Kindle's services. Sleep and alarms go only through powerd, which would
// undo or trip over a direct write to the kernel.
const (
	powerd   = "com.lab126.powerd"
	wifid    = "com.lab126.wifid"
	commandd = "com.lab126.cmd"
)

// powerd's states. The last is also an event, which it repeats while it counts down to sleep.
const (
	screenOn       = "active"
	readyToSuspend = "readyToSuspend"
)

var errNoEvents = errors.New("lipc-wait-event does not keep running; restart the Kindle")

// get returns a service's property, or "" if it does not answer.
func (k *kindle) get(ctx context.Context, service, property string) string {
	value, err := k.host.ask(ctx, callLimit, "lipc-get-prop", service, property)
	if err != nil {
		return ""
	}
	return value
}

func (k *kindle) set(ctx context.Context, service, property string, value int) error {
	_, err := k.host.ask(ctx, callLimit, "lipc-set-prop", "-i", service, property, strconv.Itoa(value))
	return err
}

func (k *kindle) events(ctx context.Context, service, names string) <-chan string {
	return k.host.listen(ctx, "lipc-wait-event", "-m", "-s", "0", service, names)
}

// KeepUp only ever restarts powerd's own timers, so it leaves nothing to undo.
func (k *kindle) KeepUp(ctx context.Context) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	keepRenewing(ctx, k.events(ctx, powerd, readyToSuspend), func(ctx context.Context) {
		switch k.get(ctx, powerd, "state") {
		case screenOn:
			_ = k.set(ctx, powerd, "touchScreenSaverTimeout", 1)
		case readyToSuspend:
			// Back to the screen saver for a minute. After a timed wake, nothing else revives the radio.
			_ = k.set(ctx, powerd, "abortSuspend", 1)
		}
	})
}

func (k *kindle) WakeAt(ctx context.Context, at time.Time, minBattery int) error {
	return persist(ctx, func() error { return k.awaitAlarm(ctx, at, minBattery) })
}

func (k *kindle) awaitAlarm(ctx context.Context, at time.Time, minBattery int) error {
	const (
		// Amazon's services answer each event with alarms of their own, and the last one set wins.
		afterTheOthers = 2 * time.Second
		// The alarm can ring this much too soon.
		earliness = 90 * time.Second
	)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	events := k.events(ctx, powerd, readyToSuspend+",wakeupFromSuspend")
	// The countdown may be under way already.
	armed := k.get(ctx, powerd, "state") == readyToSuspend && k.setAlarm(ctx, at, minBattery)
	var again <-chan time.Time
	for {
		select {
		case event, open := <-events:
			switch {
			case !open:
				return cmp.Or(ctx.Err(), errNoEvents)
			case strings.HasPrefix(event, readyToSuspend):
				armed, again = k.setAlarm(ctx, at, minBattery) || armed, time.After(afterTheOthers)
			case armed && at.Sub(k.now()) <= earliness:
				return nil
			default:
				armed = false
			}
		case <-again:
			armed = k.setAlarm(ctx, at, minBattery) || armed
		}
	}
}

func (k *kindle) setAlarm(ctx context.Context, at time.Time, minBattery int) (set bool) {
	// powerd ignores an alarm that is too near.
	const nearest = 180 * time.Second
	if percent, charging, known := k.Battery(); known && !charging && percent < minBattery {
		return false
	}
	return k.set(ctx, powerd, "rtcWakeup", int(max(at.Sub(k.now()), nearest)/time.Second)) == nil
}
