package supervisor

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"readersync/internal/service/events"
	"readersync/internal/testkit"
)

const day = 24 * time.Hour

func TestScheduleIsTheOnlyAlarm(t *testing.T) {
	r := busy(t)
	next := r.clock.Add(12 * time.Hour)
	if r.end(outcome{next: next}); !r.alarm.Equal(next) {
		t.Fatalf("the alarm is at %v, want %v", r.alarm, next)
	}
	r.wantPassAfter(12*time.Hour, onSchedule)
	r.end(outcome{})
	r.wantSleep()
}

func TestSchedulesMissedInSuspendMakeOnePass(t *testing.T) {
	r := busy(t)
	r.end(outcome{next: r.clock.Add(time.Hour)})
	r.jump(3 * day)
	r.wantPass(onSchedule)
	r.end(outcome{next: r.clock.Add(time.Hour)})
	r.wantPassAfter(time.Hour, onSchedule)
}

func TestClockSetBackAsksForANewSchedule(t *testing.T) {
	r := busy(t)
	r.end(outcome{next: r.clock.Add(time.Hour)})
	r.jump(-365 * day)
	r.wantPass(onClock)
}

func TestClockSetBackLengthensNoWait(t *testing.T) {
	r := busy(t)
	r.end(outcome{ending: failed})
	r.jump(-40 * time.Second)
	r.wantPassAfter(time.Minute, onRetry)

	r.notice(events.Cable)
	r.wantStop()
	r.jump(-365 * day)
	r.wantPassAfter(cableHold, onClock)
}

func TestSeveralSavesMakeOnePass(t *testing.T) {
	r := idle(t)
	for range 3 {
		r.notice(events.Edit)
	}
	r.wantPassAfter(editSettle, onEdit)
	r.end(outcome{})
	r.wantSleep()
}

func TestEditDuringAPassGetsAPassOfItsOwn(t *testing.T) {
	r := busy(t)
	r.notice(events.Edit)
	r.wait(time.Minute)
	r.wantPass(atStart)
	r.end(outcome{})
	r.wantPass(onEdit)
}

func TestOtherMountsAndThePassesOwnFoldersChangeNothing(t *testing.T) {
	r := busy(t)
	r.mount(mounted)
	r.wantPass(atStart)
	r.end(outcome{})
	r.wantSleep()
}

func TestUnmountStopsThePassAndRemountResumes(t *testing.T) {
	r := busy(t)
	r.mount(libraryState{})
	r.wantStop()
	r.wait(time.Minute)
	r.wantSleep()
	r.mount(mounted)
	r.wantPassAfter(storageSettle, onStorage)
}

func TestAnotherVolumeInTheLibrarysPlaceStopsThePass(t *testing.T) {
	r := busy(t)
	r.mount(libraryState{present: true, volume: 2, lists: mounted.lists})
	r.wantStop()
	r.wantPassAfter(storageSettle, onStorage)
}

func TestServiceStartsBeforeTheStorageIsMounted(t *testing.T) {
	r := newRig(t)
	r.storage = libraryState{}
	r.begin()
	r.wantSleep()
	// As on a Kindle, the files show only some time after the mount.
	r.mount(libraryState{})
	r.wait(5 * time.Second)
	r.storage = mounted
	r.wantPassAfter(3*time.Second, onStorage)
}

func TestChargerDelaysSyncingOnlyForAWhile(t *testing.T) {
	r := busy(t)
	r.notice(events.Cable)
	r.wantStop()
	r.poke()
	r.wantPassAfter(cableHold, onSignal)
}

func TestCableMeansNothingWhereItCannotTakeTheStorage(t *testing.T) {
	r := busy(t)
	r.exported = false
	r.notice(events.Cable)
	r.wantPass(atStart)
	r.end(outcome{})
	r.wantSleep()
}

func TestLowBatteryWaitsForACharger(t *testing.T) {
	r := busy(t)
	r.exported = false
	r.end(outcome{ending: waiting})
	r.wantPassAfter(batteryRetry, onRetry)
	r.end(outcome{ending: waiting})
	r.notice(events.Cable)
	r.wantPassAfter(storageSettle, onCable)
}

func TestOfflineSleepsUntilTheNetworkComes(t *testing.T) {
	r := busy(t)
	r.end(outcome{ending: offline, next: r.clock})
	r.wantSleep()
	r.connect(wifi)
	r.wantPassAfter(networkSettle, onNetwork)
}

func TestScansAndLostLinksStartNoPass(t *testing.T) {
	r := newRig(t)
	r.links = wifi
	r.begin()
	r.end(outcome{})
	r.connect(wifi)
	r.connect(networkState{})
	r.wantSleep()
}

func TestLateNameServerIsRetriedQuietly(t *testing.T) {
	r := busy(t)
	r.links = wifi
	for _, seconds := range []int{6, 12, 24, 48} {
		r.end(outcome{ending: offline, summary: "offline"})
		r.wantPassAfter(time.Duration(seconds)*time.Second, onRetry)
	}
	if want := []string{"pass (start): offline"}; !slices.Equal(r.lines, want) {
		t.Errorf("the log is %q, want %q", r.lines, want)
	}
	r.end(outcome{ending: offline})
	r.connect(networkState{means: []string{"wlan0", "wlan0 198.51.100.2"}, connected: true})
	r.wantPassAfter(networkSettle, onNetwork)
	r.end(outcome{ending: offline})
	r.wantPassAfter(6*time.Second, onRetry)
}

func TestFailuresBackOffUntilAPassWorks(t *testing.T) {
	r := busy(t)
	for failures := range 80 {
		r.end(outcome{ending: failed})
		minutes := []int{1, 2, 4, 8, 16, 32, 64, 120}[min(failures, 7)]
		r.wantPassAfter(time.Duration(minutes)*time.Minute, onRetry)
	}
	r.end(outcome{})
	r.poke()
	r.end(outcome{ending: failed})
	r.wantPassAfter(time.Minute, onRetry)
}

func TestBackOffYieldsToAnEditButNotToTheNetwork(t *testing.T) {
	r := busy(t)
	r.end(outcome{ending: failed})
	r.connect(wifi)
	r.wait(30 * time.Second)
	r.notice(events.Edit)
	r.wantPassAfter(editSettle, onEdit)
}

func TestScheduleThatStaysDueDoesNotSpin(t *testing.T) {
	r := busy(t)
	for _, wait := range []time.Duration{time.Minute, 2 * time.Minute} {
		r.end(outcome{next: r.clock.Add(-time.Hour)})
		r.wantPassAfter(wait, onRetry)
	}
}

func TestLockedLibraryIsTriedAgainSoon(t *testing.T) {
	r := busy(t)
	for _, wait := range []time.Duration{15 * time.Second, 30 * time.Second} {
		r.end(outcome{ending: locked})
		r.wantPassAfter(wait, onRetry)
	}
}

func TestUnusableFileWaitsForAnEdit(t *testing.T) {
	r := busy(t)
	r.end(outcome{ending: unusable})
	r.wantSleep()
}

func TestHungPassIsEnded(t *testing.T) {
	r := busy(t)
	r.wait(passLimit - time.Second)
	r.wantPass(atStart)
	r.wait(time.Second)
	r.wantStop()
	r.wantPassAfter(storageSettle, onRetry)
}

func TestSyncNowFollowsTheRunningPassAndIgnoresASecondTap(t *testing.T) {
	r := busy(t)
	r.syncNow()
	r.wait(time.Hour)
	r.end(outcome{summary: "background"})
	r.wantPass(onUserRequest)
	r.syncNow()
	r.end(outcome{summary: "explicit"})
	r.wantAnswers("explicit")
	r.wantSleep()
}

func TestSyncNowWaitsForWiFi(t *testing.T) {
	r := idle(t)
	r.syncNow()
	r.end(outcome{ending: offline})
	r.connect(wifi)
	r.wantPassAfter(networkSettle, onUserRequest)
	r.end(outcome{summary: "done"})
	r.wantAnswers("done")
}

func TestSyncNowDoesNotLingerToSurpriseTheReader(t *testing.T) {
	r := idle(t)
	r.syncNow()
	for range networkWait / firstOfflineRetry {
		r.end(outcome{ending: offline})
		r.wantPassAfter(firstOfflineRetry, onUserRequest)
	}
	r.end(outcome{ending: offline, summary: "offline"})
	r.wantAnswers("offline")
	r.wantSleep()
	r.connect(wifi)
	r.wantPassAfter(networkSettle, onNetwork)
}

func TestSyncNowDoesNotOutlastASuspend(t *testing.T) {
	r := idle(t)
	r.syncNow()
	r.end(outcome{ending: offline})
	r.jump(day)
	r.wantPass(onRetry)
	r.wantAnswers(offlineSummary)
}

func TestSyncNowOverridesTheCablesHold(t *testing.T) {
	r := idle(t)
	r.notice(events.Cable)
	r.syncNow()
	r.wantPass(onUserRequest)
}

func TestSyncNowWithoutStorageIsAnswered(t *testing.T) {
	r := idle(t)
	r.storage = libraryState{}
	r.syncNow()
	r.wantAnswers(noLibrary)
	r.wantSleep()
}

// The rig itself fails on two passes at once, a pass without storage, and a spin.
func TestAnyHistoryIsSafeAndEndsInAPass(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		r := busy(t)
		duration := rapid.SampledFrom([]time.Duration{time.Second, 20 * time.Second, time.Hour, 3 * day})
		t.Repeat(map[string]func(*rapid.T){
			"wait":    func(t *rapid.T) { r.wait(duration.Draw(t, "d")) },
			"suspend": func(t *rapid.T) { r.jump(duration.Draw(t, "d")) },
			"rewind":  func(t *rapid.T) { r.jump(-duration.Draw(t, "d")) },
			"edit":    func(*rapid.T) { r.notice(events.Edit) },
			"poke":    func(*rapid.T) { r.poke() },
			"tap":     func(*rapid.T) { r.syncNow() },
			"mount":   func(*rapid.T) { r.mount(mounted) },
			"unmount": func(*rapid.T) { r.mount(libraryState{}) },
			"connect": func(*rapid.T) { r.connect(wifi) },
			"leave":   func(*rapid.T) { r.connect(networkState{}) },
			"cable": func(t *rapid.T) {
				if r.notice(events.Cable); r.child && !r.toldToStop {
					t.Fatalf("a pass runs on after a cable")
				}
			},
			"end": func(t *rapid.T) {
				if !r.child {
					t.Skip("no pass")
				}
				how := rapid.SampledFrom([]ending{finished, offline, waiting, locked, unusable, failed}).Draw(t, "ending")
				r.end(outcome{ending: how, next: r.clock.Add(duration.Draw(t, "next") - time.Minute)})
			},
			"": func(t *rapid.T) {
				if r.child && !r.toldToStop && !r.storage.present {
					t.Fatalf("a pass runs on without its storage")
				}
			},
		})
		r.mount(libraryState{})
		if r.child {
			r.wantStop()
		}
		r.mount(mounted)
		if r.wait(cableHold); !r.child {
			t.Fatalf("no pass after the storage came back")
		}
	})
}
