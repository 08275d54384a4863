package agent

import (
	"context"
	"sync"

	"readersync/devices"
	"readersync/internal/config"
)

// attendant works the reader beside a pass, and ends with the workspace at the latest.
type attendant struct {
	workspace  *workspace
	reader     devices.Unattended
	connection devices.Connection
	// imports has room for one request, which stands for any number.
	imports chan struct{}
	// end is set by begin. It puts the reader back, even when the pass was cancelled.
	end func()
}

func newAttendant(w *workspace) *attendant {
	return &attendant{workspace: w, reader: devices.Attend(w.device), imports: make(chan struct{}, 1)}
}

// begin keeps the reader awake and online.
func (a *attendant) begin(ctx context.Context) devices.Connection {
	w := a.workspace
	if w.readOnly {
		return a.connection
	}
	ctx, stop := context.WithCancel(ctx)
	var tasks sync.WaitGroup
	a.end = sync.OnceFunc(func() {
		stop()
		tasks.Wait()
		a.putBack()
	})
	w.held = append(w.held, a)
	tasks.Go(func() { a.importOnRequest(ctx) })
	if w.config.WiFi == config.Never {
		return a.connection
	}
	tasks.Go(func() { a.reader.KeepUp(ctx) })
	if a.connection = a.reader.Connect(ctx, w.config.WiFi == config.Always); a.connection.Warning != "" {
		w.onWarning(a.connection.Warning)
	}
	return a.connection
}

// leave ends the holds in time for the status file to tell of one that
// would not end. A pass that held nothing undoes what an earlier one left.
func (a *attendant) leave() {
	if a.end != nil {
		a.end()
	} else if !a.workspace.readOnly {
		a.putBack()
	}
}

func (a *attendant) Close() error {
	a.leave()
	return nil
}

func (a *attendant) putBack() {
	if err := a.reader.PutBack(context.Background()); err != nil {
		a.workspace.onWarning(err.Error())
	}
}

// showArrivals has the reader show what is committed while the pass goes on.
func (a *attendant) showArrivals() {
	if a.workspace.importOwed() {
		select {
		case a.imports <- struct{}{}:
		default:
		}
	}
}

func (a *attendant) importOnRequest(ctx context.Context) {
	for {
		select {
		case <-a.imports:
		case <-ctx.Done():
			return
		}
		// One import serves the requests that came while the owner was reading.
		_ = a.reader.Await(ctx, devices.Idle)
		select {
		case <-a.imports:
		default:
		}
		_ = a.reader.ImportWhenIdle(ctx) // The refresh that ends the pass reports any trouble.
	}
}
