// Package events tells the service when the machine changes around it: mounts,
// files, the network, a cable, the wall clock. On Linux it sleeps until the
// kernel has news. Elsewhere, and where the kernel refuses, it asks for a look
// every few minutes.
package events

import "time"

// Kind says what may have changed.
type Kind int

// The kinds of event.
const (
	Storage Kind = iota // The mount table, or a watched folder itself.
	Edit                // A watched file was written, renamed or deleted.
	Network             // A link, an address or a route.
	Cable               // A cable was plugged in: a PC's or a charger's.
	Alarm               // The time given to SetAlarm may have come, or the clock was set.
)

const lookInterval = 5 * time.Minute

// Watcher sends events on C. Its methods are for one goroutine.
type Watcher struct {
	C <-chan Kind

	out    chan Kind
	closed chan struct{}
	// awake counts only time awake, but no change of the clock can delay it.
	awake *time.Timer
	kernel
}

// Watch starts watching. The function picks, by name, the files whose changes
// are edits. Hearing of cables means waking for the news of every device.
func Watch(isWatched func(name string) bool, cables bool) *Watcher {
	out := make(chan Kind)
	w := &Watcher{C: out, out: out, closed: make(chan struct{})}
	w.awake = time.AfterFunc(time.Hour, func() { w.send(Alarm) })
	w.awake.Stop()
	if complete := w.listen(isWatched, cables); !complete {
		go w.lookRegularly()
	}
	return w
}

// SetAlarm asks for an Alarm at a wall-clock time, in place of any earlier
// request. The zero time asks for none. An alarm never wakes a sleeping
// machine: it rings when something else does.
func (w *Watcher) SetAlarm(at time.Time) {
	w.setWallAlarm(at)
	if at.IsZero() {
		w.awake.Stop()
		return
	}
	w.awake.Reset(time.Until(at))
}

// Close stops all events.
func (w *Watcher) Close() {
	close(w.closed)
	w.awake.Stop()
	w.release()
}

func (w *Watcher) send(kind Kind) {
	select {
	case w.out <- kind:
	case <-w.closed:
	}
}

func (w *Watcher) lookRegularly() {
	ticker := time.NewTicker(lookInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			w.send(Storage)
			w.send(Network)
		case <-w.closed:
			return
		}
	}
}
