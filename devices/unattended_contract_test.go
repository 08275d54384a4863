package devices

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"readersync/internal/testkit"
)

// attendedContract is contract on a made-up clock.
func attendedContract(t *testing.T, check func(t *testing.T, m *maker, reader Unattended)) {
	contract(t, func(t *testing.T, r *rig, _ model) {
		synctest.Test(t, func(t *testing.T) {
			m := attended(r)
			check(t, m, Attend(r.open()))
			if synctest.Wait(); m.listening+m.guards != 0 {
				t.Errorf("%d programs and %d guards are left running", m.listening, m.guards)
			}
		})
	})
}

func useEverything(ctx context.Context, reader Unattended) {
	var group sync.WaitGroup
	group.Go(func() { reader.KeepUp(ctx) })
	group.Go(func() { reader.Connect(ctx, false) })
	group.Go(func() { _ = reader.WakeAt(ctx, time.Now().Add(time.Hour), 0) })
	group.Go(func() { _ = reader.ImportWhenIdle(ctx) })
	for _, moment := range []Moment{Awake, Idle, Unplugged} {
		group.Go(func() { _ = reader.Await(ctx, moment) })
	}
	group.Wait()
}

func TestEveryWaitEndsWithItsContextAndDoesNothingRisky(t *testing.T) {
	attendedContract(t, func(t *testing.T, m *maker, reader Unattended) {
		m.answer("ndbCurrentView", "ReadingView")
		m.answer("wirelessEnable", "0")
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		start := time.Now()
		useEverything(ctx, reader)
		testkit.Must(t, reader.PutBack(t.Context()))
		if took := time.Since(start); took > 5*time.Second {
			t.Errorf("it went on for %v", took)
		}
		calls := strings.Join(m.callsWith(""), "\n")
		if !m.open().Info().OnDevice && calls != "" {
			t.Errorf("a PC ran %s", calls)
		}
		for _, risky := range []string{"preventScreenSaver", "powerButton", "nable 1", "Keepalive", "AirplaneMode", "Rescan", "n3fss", "scanner.app", "net on", "xochitl"} {
			if strings.Contains(calls, risky) {
				t.Errorf("%s is among\n%s", risky, calls)
			}
		}
	})
}

func TestAHoldAndAConnectionHaveTheirLimits(t *testing.T) {
	attendedContract(t, func(t *testing.T, m *maker, reader Unattended) {
		m.answer("state", "screenSaver")
		start := time.Now()
		if reader.Connect(t.Context(), true); time.Since(start) > 2*time.Minute {
			t.Errorf("connecting took %v", time.Since(start))
		}
		start = time.Now()
		if reader.KeepUp(t.Context()); time.Since(start) > holdLimit {
			t.Errorf("the hold lasted %v", time.Since(start))
		}
	})
}

func TestPuttingBackChangesNothingThatWasNotChanged(t *testing.T) {
	attendedContract(t, func(t *testing.T, m *maker, reader Unattended) {
		testkit.Must(t, reader.PutBack(t.Context()))
		m.wantCalls("")
	})
}

func TestAProgramThatCannotBeKilledHoldsUpNothing(t *testing.T) {
	contract(t, func(t *testing.T, r *rig, _ model) {
		synctest.Test(t, func(t *testing.T) {
			attended(r)
			var stuck atomic.Int32
			r.options.Host.Run = func(context.Context, string, ...string) ([]byte, error) {
				stuck.Add(1)
				<-t.Context().Done()
				return nil, nil
			}
			device, start := r.open(), time.Now()
			Attend(device).Connect(t.Context(), true)
			_, _ = device.Refresh(t.Context(), true)
			if device.Battery(); time.Since(start) > 3*time.Minute {
				t.Errorf("it took %v", time.Since(start))
			}
			// Only there does the pass lack the right to kill them.
			if Attend(device).KeepUp(t.Context()); device.Info().Kind == PocketBook && stuck.Load() > 3 {
				t.Errorf("%d programs have piled up", stuck.Load())
			}
		})
	})
}
