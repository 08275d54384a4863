package unattended

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
	"readersync/internal/testkit/standin"
)

const airplaneMode = `[ "$(cat /var/local/switches/* | tr -d '\n')" = 00 ]`

type kindle struct{ *reader }

func bootKindle(t *testing.T, radio int) kindle {
	k := kindle{boot(t, standin.Kindle(), "/mnt/us", "/var/local/readersync")}
	k.Must(fmt.Sprint("kindle power_on ", radio))
	k.setClock(onDay(1, 21, 0))
	k.breakNews(onDay(1, 20, 0))
	return k
}

// countDown lets the screen saver run out. The Kindle sleeps once the condition holds, unless that is called off.
func (k kindle) countDown(condition, want string) {
	k.t.Helper()
	if got := strings.TrimSpace(k.Must("kindle count_down " + emulator.Quote(condition))); got != want {
		k.fail("the countdown led to " + got + ", not " + want)
	}
}

func (k kindle) alarmIsFor(at time.Time) bool {
	alarm, _ := strconv.ParseInt(strings.TrimSpace(k.Must("kindle get alarm")), 10, 64)
	return time.Unix(alarm, 0).Sub(at).Abs() < time.Minute
}

func (k kindle) sleepUntil(at time.Time) {
	k.t.Helper()
	k.await(called("wait readyToSuspend,wakeupFromSuspend") + " && " + passIsOver)
	if k.countDown("alarm_stands", "suspended"); !k.alarmIsFor(at) {
		k.fail(fmt.Sprint("the alarm is not set for ", at))
	}
}

func TestAKindleWakesForThePaperAndSleepsAgain(t *testing.T) {
	k := bootKindle(t, 1)
	k.configure(`wake="true"`, "")
	_, release := k.holdNews()
	k.startService()
	k.await(called("touchScreenSaverTimeout"))
	release()
	k.await("grep -qs 2027-03-01 /run/maker/library")
	k.sleepUntil(onDay(2, 6, 30))

	k.breakNews(onDay(2, 5, 0))
	k.forgetCalls()
	k.Must("kindle ring")
	k.await(called("cmState?") + " && grep -qx 'wait readyToSuspend' /run/maker/calls")
	k.want("[ $(kindle get link) = down ]")
	k.countDown("false", "screenSaver")
	k.await("grep -q 2027-03-02 /run/maker/library && " + k.logged("woke the reader"))
	k.sleepUntil(onDay(3, 6, 30))

	k.Must("kindle put battLevel 9 && kindle pick_up")
	k.await(k.logged("waiting: the battery") + " && " + passIsOver)
	k.want("! " + called("wirelessEnable "))
	k.forgetCalls()
	// It looks at each of the three events, and once more.
	if k.countDown("[ $(grep -c battLevel /run/maker/calls) -ge 4 ]", "suspended"); k.alarmIsFor(onDay(3, 6, 30)) {
		k.fail("an alarm is set on a low battery")
	}
	k.stopService()

	// Killed while it sets the alarm or holds off sleep, it leaves the Kindle to sleep as usual.
	k.Must("kindle put battLevel 80 && kindle pick_up")
	k.killAt("rtcWakeup", func() {
		k.await(called("wait readyToSuspend,wakeupFromSuspend") + " && " + passIsOver)
		k.countDown(killed, "suspended")
	})
	k.setClock(onDay(3, 6, 31))
	k.Must("kindle put state screenSaver")
	k.killAt("abortSuspend", func() {
		k.await("grep -qx 'wait readyToSuspend' /run/maker/calls")
		k.countDown("false", "screenSaver")
	})
	k.countDown("sleep 3", "suspended")
	k.want(noHarm)
}

func TestAKindleIsBackInAirplaneModeHoweverThePassEnds(t *testing.T) {
	k := bootKindle(t, 0)
	k.configure("", "")
	k.startService()
	k.await(k.logged("offline") + " && grep -q 'Airplane mode is on' /mnt/us/readersync-status.log")
	k.want(airplaneMode + " && ! " + called("wirelessEnable 1"))
	k.stopService()

	k.configure(`wifi="always"`, "")
	k.Must("touch /usr/bin/otaupd")
	k.holdNews()
	for day, step := range []string{"touchScreenSaverTimeout", "wirelessEnable 1", "enable 1", "cmState?", "enable 0"} {
		if k.setClock(onDay(2+day, 7, 0)); step == "enable 0" {
			k.breakNews(onDay(2+day, 5, 0))
		}
		k.killAt(step, func() {})
		k.await(airplaneMode + " && [ $(kindle get link) = down ]")
	}

	// A power cut takes the guard along, so the next start has to do it.
	k.setClock(onDay(8, 7, 0))
	requested, _ := k.holdNews()
	k.startService()
	testkit.Eventually(t, "the pass to ask for its feed", requested)
	k.Must("sync")
	k.Cut()
	k.PowerOn()
	k.Mount()
	k.Must("kindle power_on")
	k.want("! " + airplaneMode + " && mv /mnt/us/readersync.opml /mnt/us/away")
	k.startService()
	k.await(airplaneMode)

	k.setClock(onDay(9, 7, 0))
	k.breakNews(onDay(9, 5, 0))
	k.Must("mv /mnt/us/away /mnt/us/readersync.opml")
	k.await("grep -qs 2027-03-09 /run/maker/library && " + passIsOver)
	k.want(airplaneMode + " && grep -q 'updates are not blocked' /mnt/us/readersync-status.log && " + noHarm)
	k.countDown("sleep 3", "suspended")
}
