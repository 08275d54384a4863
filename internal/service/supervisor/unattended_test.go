package supervisor

import (
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"readersync/devices"
	"readersync/internal/service/events"
	"readersync/internal/testkit"
)

// onReader is a rig with a reader's own programs.
type onReader struct {
	*rig
	watching [watchKinds]bool
	wakeAt   time.Time
	putBacks int
	saved    []time.Time
}

func (r *onReader) watch(kind watchKind, alarm wakeAlarm) {
	if r.watching[kind] = true; kind == watchAlarm {
		r.wakeAt = alarm.at
	}
}

func (r *onReader) drop(kind watchKind) {
	if r.watching[kind] = false; kind == watchAlarm {
		r.wakeAt = time.Time{}
	}
}

func (r *onReader) putBack()                        { r.putBacks++ }
func (r *onReader) rememberWakes(wakes []time.Time) { r.saved = append([]time.Time(nil), wakes...) }

func busyReader(t failer, pastWakes ...time.Time) *onReader {
	r := &onReader{rig: newRig(t)}
	r.reader, r.wakes.past = r, pastWakes
	r.begin()
	return r
}

func (r *onReader) happen(kind watchKind) {
	r.t.Helper()
	if !r.watching[kind] {
		r.t.Fatalf("watch %d is not running", kind)
	}
	r.drop(kind)
	r.watchEnded(kind, true)
}

// endFor ends a pass as one would that has papers at these hours of each day.
func (r *onReader) endFor(how ending, hours ...int) {
	result := outcome{ending: how}
	for days := range 3 {
		for _, hour := range hours {
			if at := r.clock.Truncate(day).Add(time.Duration(24*days+hour) * time.Hour); at.After(r.clock) {
				result.outlook.Wakes = append(result.outlook.Wakes, at)
			}
		}
	}
	if result.next = result.outlook.Wakes[0]; how == offline {
		result.outlook.Wakes = append([]time.Time{r.clock}, result.outlook.Wakes...)
	}
	r.end(result)
}

// sleep goes on to the reader's alarm, which rings early, and to the pass that follows.
func (r *onReader) sleep() time.Time {
	r.t.Helper()
	at := r.wakeAt
	r.clock = at.Add(-10 * time.Second)
	r.happen(watchAlarm)
	if r.wait(10 * time.Second); !r.child {
		r.t.Fatalf("no pass follows the wake at %v", at)
	}
	return at
}

func TestWakesBackOffWithoutANetworkAndRecover(t *testing.T) {
	r := busyReader(t)
	r.endFor(finished, 7, 19)
	var got []string
	for _, how := range []ending{offline, offline, offline, offline, offline, offline, offline, finished, finished, finished} {
		got = append(got, r.sleep().Format("2 15:04"))
		r.endFor(how, 7, 19)
	}
	testkit.Equal(t, got, "1 07:00", "1 07:30", "1 08:30", "1 19:00", "2 07:00", "2 19:00", "3 19:00", "4 19:00", "5 07:00", "5 19:00")
}

func TestAPaperThatWasCutShortIsWokenForAgain(t *testing.T) {
	r := busyReader(t)
	r.endFor(finished, 7)
	at := r.sleep()
	r.end(outcome{next: at.Add(5 * time.Minute), outlook: devices.Outlook{Wakes: []time.Time{at, at.Add(day)}}})
	if !r.wakeAt.Equal(at.Add(firstWakePause)) {
		t.Errorf("the alarm is for %v", r.wakeAt)
	}
}

func TestNoDayHasMoreThanFourWakesEvenAcrossRestarts(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		hours := []int{1, 5, 9, 10, 11, 14, 20, 23}[:rapid.IntRange(1, 8).Draw(t, "papers")]
		r := busyReader(t)
		var wakes []time.Time
		for range 20 {
			if rapid.Bool().Draw(t, "restart") {
				clock, saved := r.clock, r.saved
				r = busyReader(t, saved...)
				r.clock, r.saved, r.running.started = clock, saved, clock
			}
			r.endFor(rapid.SampledFrom([]ending{finished, offline}).Draw(t, "ending"), hours...)
			wakes = append(wakes, r.sleep())
			if last := len(wakes) - 1; last >= wakesADay && wakes[last].Sub(wakes[last-wakesADay]) < day {
				t.Fatalf("five wakes in a day: %v", wakes[last-wakesADay:])
			}
		}
	})
}

func TestACrashKeepsTheWakesAndASettingEndsThem(t *testing.T) {
	r := busyReader(t)
	r.endFor(finished, 7)
	first := r.sleep()
	if r.end(outcome{ending: failed}); !r.wakeAt.Equal(first.Add(day)) || r.putBacks != 2 {
		t.Errorf("the alarm is for %v, after %d put-backs", r.wakeAt, r.putBacks)
	}
	r.poke()
	if r.end(outcome{}); r.watching[watchAlarm] {
		t.Error("the alarm outlasts wake=\"false\"")
	}
}

func TestAReaderThatConnectsItselfTriesAgainLessAndLessOften(t *testing.T) {
	r := busyReader(t)
	for _, minutes := range []int{2, 4, 8, 16, 30, 30} {
		r.end(outcome{ending: offline, outlook: devices.Outlook{Connects: true}})
		r.wantPassAfter(time.Duration(minutes)*time.Minute, onRetry)
	}
}

func TestAPassesOwnLinkStartsNoPassAndKeepsNoRetryShort(t *testing.T) {
	r := busyReader(t)
	start := r.clock
	// Behind a captive portal: each pass connects, gains an address late, and loses the link.
	for range 12 {
		r.connect(wifi)
		r.end(outcome{ending: offline, outlook: devices.Outlook{Connects: true}})
		r.connect(networkState{means: []string{"wlan0", "wlan0 2001:db8::7"}, connected: true})
		r.wantPassAfter(networkSettle, onNetwork)
		r.end(outcome{ending: offline})
		r.connect(networkState{})
		r.wait(r.alarm.Sub(r.clock))
	}
	if took := r.clock.Sub(start); took < 3*time.Hour {
		t.Errorf("twelve connections took only %v", took)
	}
	r.connect(wifi)
	r.end(outcome{outlook: devices.Outlook{Connects: true}})
	r.wantSleep()
}

func TestALinkThatComesByItselfDuringAPassGetsAnother(t *testing.T) {
	r := busyReader(t)
	r.connect(wifi)
	r.end(outcome{ending: offline})
	r.wantPassAfter(networkSettle, onNetwork)
}

func TestTheOwnersReturnStartsAPass(t *testing.T) {
	r := busyReader(t)
	r.end(outcome{ending: offline, outlook: devices.Outlook{Asleep: true, ImportOwed: true}})
	r.happen(watchAwake)
	r.wantPass(onWake)
	// A view that is idle only between passes does not make the service spin.
	for _, wait := range []time.Duration{0, 2 * time.Second, 4 * time.Second} {
		r.end(outcome{outlook: devices.Outlook{ImportOwed: true}})
		r.wantSleep()
		if r.happen(watchIdle); wait > 0 {
			r.wantPassAfter(wait, onIdle)
		}
		r.wantPass(onIdle)
	}
	if r.end(outcome{}); r.watching[watchIdle] || r.watching[watchAwake] {
		t.Error("a program is kept running with nothing owed")
	}
}

func TestTheEndOfAnMTPSessionStartsAPass(t *testing.T) {
	r := busyReader(t)
	for range 2 {
		r.end(outcome{ending: waiting})
		r.happen(watchUnplug)
		r.wantPassAfter(storageSettle, onCable)
	}
}

func TestSyncNowThatWaitsBehindAPassSurvivesAnUnmount(t *testing.T) {
	r := busy(t)
	r.syncNow()
	r.mount(libraryState{})
	r.wantStop()
	r.wait(time.Hour)
	r.mount(mounted)
	r.wantPassAfter(storageSettle, onUserRequest)
}

func TestSyncNowThatLosesTheStorageStaysOwed(t *testing.T) {
	for name, lose := range map[string]func(*rig){
		"a cable":    func(r *rig) { r.notice(events.Cable); r.wantStop(); r.mount(libraryState{}) },
		"an unmount": func(r *rig) { r.mount(libraryState{}); r.wantStop() },
		"an unmount that the pass meets first": func(r *rig) {
			r.storage = libraryState{}
			r.end(outcome{ending: failed})
			r.mount(libraryState{})
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := idle(t)
			r.syncNow()
			lose(r)
			r.wait(time.Hour)
			r.mount(mounted)
			r.wantPassAfter(storageSettle, onUserRequest)
			// Wi-Fi is off after a USB session.
			r.end(outcome{ending: offline})
			r.wantSleep()
			r.connect(wifi)
			r.wantPassAfter(networkSettle, onUserRequest)
			r.end(outcome{})
			r.poke()
			if r.wantPass(onSignal); len(r.answers) != 1 {
				t.Errorf("got the answers %q", r.answers)
			}
		})
	}
}

func TestAWarningIsLoggedWhenItIsNew(t *testing.T) {
	r := busy(t)
	for _, warnings := range [][]string{{"a"}, {"a", "b"}, nil, {"a"}} {
		r.end(outcome{warnings: warnings})
		r.poke()
	}
	logged := slices.DeleteFunc(r.lines, func(line string) bool { return strings.HasPrefix(line, "pass") })
	testkit.Equal(t, logged, "warning: a", "warning: b", "warning: a")
}

func TestAQuickScheduleLetsAReaderFallAsleep(t *testing.T) {
	r := busyReader(t)
	r.end(outcome{next: r.clock.Add(time.Minute)})
	r.wantPassAfter(time.Minute, onSchedule)
	r.end(outcome{next: r.clock.Add(time.Minute), outlook: devices.Outlook{Asleep: true}})
	r.wantPassAfter(3*time.Minute, onSchedule)
}
