package devices

import (
	"context"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

const (
	noRoutes = "Iface\tDestination\n"
	onWiFi   = noRoutes + "wlan0\t00000000\n"
)

// maker stands in for a reader's programs, on the clock of package synctest.
type maker struct {
	*rig
	mu    sync.Mutex
	calls []string
	// events goes to whichever program listens.
	events            chan string
	listening, guards int
}

// attended gives the reader all of the makers' programs, with Wi-Fi on but not connected.
func attended(r *rig) *maker {
	m := &maker{rig: r, events: make(chan string)}
	files{
		"usr/bin/lipc-wait-event": "", "usr/bin/netagent": "", "usr/bin/iv2sh": "",
		"sys/power/wake_lock": "", "sys/power/wake_unlock": "", "proc/net/route": noRoutes,
	}.write(r.t, r.options.Host.Root)
	r.answers = map[string]string{"ndbCurrentView": "HomePageView", "wirelessEnable": "1", "cmState": "NA", "state": screenOn, "driveModeState": "0"}
	r.options.Host.Run = func(ctx context.Context, name string, args ...string) ([]byte, error) {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.calls = append(m.calls, path.Base(name)+" "+strings.Join(args, " "))
		return r.run(ctx, name, args...)
	}
	r.options.Host.stream = func(ctx context.Context, visit func(string), _ string, _ ...string) error {
		m.change(func() { m.listening++ })
		defer m.change(func() { m.listening-- })
		for {
			select {
			case event := <-m.events:
				visit(event)
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}
	r.options.Host.guard = func(time.Duration, string, ...string) (func(bool), error) {
		m.change(func() { m.guards++ })
		return func(act bool) {
			m.change(func() {
				if m.guards--; act {
					m.calls = append(m.calls, "the guard acts")
				}
			})
		}, nil
	}
	return m
}

func (m *maker) change(do func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	do()
}

func (m *maker) answer(question, answer string) { m.change(func() { m.answers[question] = answer }) }

func (m *maker) emit(event string) {
	m.events <- event
	synctest.Wait()
}

// callsWith returns the calls since the last look that contain text.
func (m *maker) callsWith(text string) (calls []string) {
	synctest.Wait()
	m.change(func() { calls, m.calls = m.calls, nil })
	return slices.DeleteFunc(calls, func(call string) bool { return !strings.Contains(call, text) })
}

func (m *maker) wantCalls(text string, want ...string) {
	m.t.Helper()
	if got := m.callsWith(text); !slices.Equal(got, want) {
		m.t.Errorf("got the calls %q, want %q", got, want)
	}
}

// begin runs a wait beside the test. The function that it returns says how it has ended, if it has.
func begin(wait func() error) func() (bool, error) {
	result := make(chan error, 1)
	go func() { result <- wait() }()
	synctest.Wait()
	return func() (bool, error) {
		synctest.Wait()
		select {
		case err := <-result:
			return true, err
		default:
			return false, nil
		}
	}
}

func onReader(t *testing.T, name string, check func(t *testing.T, m *maker, reader Unattended)) {
	synctest.Test(t, func(t *testing.T) {
		m := attended(newRig(t, models()[name]))
		check(t, m, Attend(m.open()))
	})
}
