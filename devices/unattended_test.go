package devices

import (
	"context"
	"errors"
	"io"
	"os/exec"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"readersync/internal/testkit"
)

func TestALinkIsRenewedBeforeItDrops(t *testing.T) {
	for name, renewal := range map[string]string{"kobo": "qndb -m wfmConnectWirelessSilently", "pocketbook": "netagent ping", "kindle": "touchScreenSaverTimeout 1"} {
		onReader(t, name, func(t *testing.T, m *maker, reader Unattended) {
			go reader.KeepUp(t.Context())
			for range 10 {
				if time.Sleep(25 * time.Second); len(m.callsWith(renewal)) == 0 {
					t.Fatalf("%s: 25 s went by without %s", name, renewal)
				}
			}
		})
	}
}

func TestConnectingWaitsForTheLink(t *testing.T) {
	for name, request := range map[string]string{"kobo": "qndb -m wfmConnectWirelessSilently", "pocketbook": "netagent connect_silent"} {
		onReader(t, name, func(t *testing.T, m *maker, reader Unattended) {
			time.AfterFunc(4*time.Second, func() { files{"proc/net/route": onWiFi}.write(t, m.options.Host.Root) })
			start := time.Now()
			if got := reader.Connect(t.Context(), false); got != (Connection{Attempted: true}) || time.Since(start) < 4*time.Second || time.Since(start) > 7*time.Second {
				t.Errorf("%s: got %+v after %v", name, got, time.Since(start))
			}
			m.wantCalls(request, request)
			if start = time.Now(); reader.Connect(t.Context(), false).Attempted || time.Since(start) > 0 {
				t.Errorf("%s: a link that is up was waited for", name)
			}
		})
	}
}

func TestAKoboUnderItsSleepScreenIsLeftOffline(t *testing.T) {
	onReader(t, "kobo", func(t *testing.T, m *maker, reader Unattended) {
		m.answer("ndbCurrentView", "FullScreenDragonPowerView")
		go reader.KeepUp(t.Context())
		if got := reader.Connect(t.Context(), true); got != (Connection{Asleep: true}) {
			t.Errorf("got %+v", got)
		}
		time.Sleep(time.Minute)
		m.wantCalls("wfm")
	})
}

func TestANickelThatIsStillStartingIsAskedAgain(t *testing.T) {
	onReader(t, "kobo", func(t *testing.T, m *maker, reader Unattended) {
		m.answer("ndbCurrentView", "fails")
		if got := reader.Connect(t.Context(), false); got != (Connection{Attempted: true}) {
			t.Errorf("got %+v", got)
		}
		if start := time.Now(); reader.Await(t.Context(), Idle) == nil || time.Since(start) > 5*time.Minute {
			t.Error("a Nickel that has ended is waited for")
		}
		time.AfterFunc(time.Minute, func() { m.answer("ndbCurrentView", "HomePageView") })
		testkit.Must(t, reader.Await(t.Context(), Idle))
	})
}

func TestAKoboImportsOnceItsOwnerIsBackHome(t *testing.T) {
	for name, announce := range map[string]func(*maker){
		"announced":                   func(m *maker) { m.emit("ndbViewChanged HomePageView") },
		"just before qndb listened":   func(*maker) { time.Sleep(3 * time.Second) },
		"after a restart of Nickel's": func(*maker) { time.Sleep(time.Hour) },
	} {
		onReader(t, "kobo", func(t *testing.T, m *maker, reader Unattended) {
			m.answer("n3fssSyncOnboard", "fails")
			m.answer("ndbCurrentView", "ReadingView")
			ended := begin(func() error { return reader.ImportWhenIdle(t.Context()) })
			m.answer("ndbCurrentView", "N3BrowserView")
			m.emit("ndbViewChanged N3BrowserView")
			if strings.HasPrefix(name, "after") {
				time.Sleep(time.Minute)
			}
			m.wantCalls("Rescan")
			m.answer("ndbCurrentView", "HomePageView")
			announce(m)
			if done, err := ended(); !done || err != nil {
				t.Errorf("%s: got %v, %v", name, done, err)
			}
			m.wantCalls("Rescan", "qndb -m pfmRescanBooks")
		})
	}
}

func TestAirplaneModeIsLiftedOnlyWhenAllowedAndThenPutBack(t *testing.T) {
	const set = "lipc-set-prop -i com.lab126."
	onReader(t, "kindle", func(t *testing.T, m *maker, reader Unattended) {
		m.answer("wirelessEnable", "0")
		if got := reader.Connect(t.Context(), false); got != (Connection{AirplaneMode: true, Warning: airplaneModeWarning}) {
			t.Errorf("got %+v", got)
		}
		m.wantCalls("set-prop")
		if got := reader.Connect(t.Context(), true); got != (Connection{Attempted: true}) || m.guards != 1 {
			t.Errorf("got %+v and %d guards", got, m.guards)
		}
		m.wantCalls("set-prop", set+"cmd wirelessEnable 1", set+"wifid enable 1")

		// As after a crash, it is another process that puts it back, and that tries until it has.
		m.answer("0", "fails")
		if err := Attend(m.open()).PutBack(t.Context()); err == nil {
			t.Error("a refusal went unreported")
		}
		m.wantCalls("guard", "the guard acts")
		m.answer("0", "")
		for range 2 {
			testkit.Must(t, Attend(m.open()).PutBack(t.Context()))
		}
		m.wantCalls("set-prop", set+"wifid enable 0", set+"cmd wirelessEnable 0")

		// The note is gone, but the process that lifted the mode does not go by that.
		testkit.Must(t, reader.PutBack(t.Context()))
		if m.wantCalls("", set+"wifid enable 0", set+"cmd wirelessEnable 0"); m.guards != 0 {
			t.Errorf("%d guards are left", m.guards)
		}
	})
}

func TestTheGuardPutsAirplaneModeBackAlthoughTheKindleRefusesAtFirst(t *testing.T) {
	dir := t.TempDir()
	files{"note": ""}.write(t, dir)
	const kindle = `lipc() { echo "$3 $4"; [ -e up ]; }; sleep() { touch up; }; `
	cmd := exec.Command(testkit.Program(t, "sh"), "-c", kindle+backToAirplaneMode, "guard", "note", "lipc")
	cmd.Dir = dir
	if got := testkit.Finish(t, cmd).Stdout; got != strings.Repeat("enable 0\nwirelessEnable 0\n", 2) || exists(dir, "note") {
		t.Errorf("the calls were %q", got)
	}
}

func TestAKindleTellsOfItsScreenSaverEvenWhileOnline(t *testing.T) {
	onReader(t, "kindle", func(t *testing.T, m *maker, reader Unattended) {
		m.answer("cmState", "CONNECTED")
		m.answer("state", "screenSaver")
		if got := reader.Connect(t.Context(), false); got != (Connection{Asleep: true}) {
			t.Errorf("got %+v", got)
		}
	})
}

func TestAKindleWhoseAnswersAreSlowIsWaitedForNoLonger(t *testing.T) {
	onReader(t, "kindle", func(t *testing.T, m *maker, _ Unattended) {
		answer := m.options.Host.Run
		m.options.Host.Run = func(ctx context.Context, name string, args ...string) ([]byte, error) {
			time.Sleep(9 * time.Second)
			return answer(ctx, name, args...)
		}
		start := time.Now()
		if Attend(m.open()).Connect(t.Context(), false); time.Since(start) > 2*time.Minute {
			t.Errorf("connecting took %v", time.Since(start))
		}
	})
}

func TestTheAlarmOutlastsARestartOfPowerd(t *testing.T) {
	onReader(t, "kindle", func(t *testing.T, m *maker, _ Unattended) {
		listen, back := m.options.Host.stream, time.Now().Add(time.Minute)
		m.options.Host.stream = func(ctx context.Context, visit func(string), name string, args ...string) error {
			if time.Now().Before(back) {
				return errors.New("exit status 1")
			}
			return listen(ctx, visit, name, args...)
		}
		ended := begin(func() error { return Attend(m.open()).WakeAt(t.Context(), time.Now().Add(time.Hour), 0) })
		time.Sleep(10 * time.Minute)
		if done, err := ended(); done {
			t.Fatal(err)
		}
		m.emit("readyToSuspend 1")
		m.wantCalls("rtcWakeup", "lipc-set-prop -i com.lab126.powerd rtcWakeup 3000")
	})
}

func TestAirplaneModeStaysIfItsLiftingCannotBeNoted(t *testing.T) {
	onReader(t, "kindle", func(t *testing.T, m *maker, reader Unattended) {
		m.answer("wirelessEnable", "0")
		files{"var/local": "not a folder"}.write(t, m.options.Host.Root)
		if got := reader.Connect(t.Context(), true); !strings.Contains(got.Warning, "could not be lifted") {
			t.Errorf("got %+v", got)
		}
		m.wantCalls("set-prop")
	})
}

func TestAKindlesAlarmIsSetAtEachEventAndAfterTheLast(t *testing.T) {
	const set = "lipc-set-prop -i com.lab126.powerd rtcWakeup "
	onReader(t, "kindle", func(t *testing.T, m *maker, reader Unattended) {
		ended := begin(func() error { return reader.WakeAt(t.Context(), time.Now().Add(time.Hour), 15) })
		m.answer("battLevel", "14")
		m.emit("readyToSuspend 1")
		time.Sleep(10 * time.Second)
		m.wantCalls("rtcWakeup")

		m.answer("battLevel", "15")
		m.emit("readyToSuspend 2")
		time.Sleep(time.Second)
		m.emit("readyToSuspend 1")
		time.Sleep(9 * time.Second)
		m.wantCalls("rtcWakeup", set+"3590", set+"3589", set+"3587")

		m.emit("wakeupFromSuspend 10")
		if done, _ := ended(); done {
			t.Fatal("a wake long before the time counted as the alarm's")
		}
		time.Sleep(3540 * time.Second)
		m.emit("readyToSuspend 1")
		m.wantCalls("rtcWakeup", set+"180")
		m.emit("wakeupFromSuspend 170")
		if done, err := ended(); !done || err != nil {
			t.Errorf("got %v, %v", done, err)
		}
	})
}

func TestAKindleThatStaysMountedTellsOfAPC(t *testing.T) {
	onReader(t, "kindle", func(t *testing.T, m *maker, reader Unattended) {
		files{"proc/mounts": "/dev/loop/0 /mnt/base-us vfat rw 0 0\n"}.write(t, m.options.Host.Root)
		if err := reader.Await(t.Context(), Unplugged); !errors.Is(err, errors.ErrUnsupported) || InUseByPC(t.Context(), m.open()) {
			t.Errorf("a Kindle that shows a drive: %v", err)
		}
		files{"proc/mounts": "/dev/loop/0 /mnt/base-us ext4 rw 0 0\n"}.write(t, m.options.Host.Root)
		ended := begin(func() error { return reader.Await(t.Context(), Unplugged) })
		if m.answer("driveModeState", "1"); !InUseByPC(t.Context(), m.open()) {
			t.Error("the PC went unnoticed")
		}
		m.emit("usbPlugOut")
		if done, err := ended(); !done || err != nil {
			t.Errorf("got %v, %v", done, err)
		}
	})
}

func TestARemarkablesWakeLockLapsesByItself(t *testing.T) {
	onReader(t, "remarkable", func(t *testing.T, m *maker, reader Unattended) {
		go reader.KeepUp(t.Context())
		synctest.Wait()
		testkit.Must(t, reader.PutBack(t.Context()))
		got := readFiles(t, m.options.Host.path("/sys/power"))
		if got["wake_lock"] != "readersync 60000000000\n" || got["wake_unlock"] != "readersync\n" {
			t.Errorf("got %q", got)
		}
	})
}

func TestLinesArriveWholeHoweverTheyAreWritten(t *testing.T) {
	var got []string
	w := &lineWriter{visit: func(line string) { got = append(got, line) }}
	for _, piece := range []string{"ready", "ToSuspend 10\nwake", "up\n", strings.Repeat("x", 5000), "\nunended"} {
		_, _ = io.WriteString(w, piece)
	}
	testkit.Equal(t, got, "readyToSuspend 10", "wakeup", strings.Repeat("x", 1024))
}
