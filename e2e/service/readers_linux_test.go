package service

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"readersync/agent"
	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

// reader is an imitation root folder whose programs note their calls, and
// answer with the file that is named like their last word.
type reader struct {
	testkit.Library
	t       *testing.T
	server  *server
	storage string
}

const answering = `#!/bin/sh
cd "${0%/usr/bin/*}" || exit
echo "${0##*/} $*" >>calls
for last; do :; done
[ ! -e "answers/$last" ] || { cat "answers/$last" && ! grep -q fails "answers/$last"; }
`

func newReader(t *testing.T, kind, defaults, attributes string) reader {
	layout := map[string]struct{ sign, text, storage string }{
		"kobo":       {"bin/kobo_config.sh", "", "mnt/onboard"},
		"kindle":     {"etc/prettyversion.txt", "Kindle 5.19.2", "mnt/us"},
		"pocketbook": {"ebrmain/config", "", "mnt/ext1"},
		"remarkable": {"sys/devices/soc0/machine", "reMarkable Ferrari", "home/root"},
	}[kind]
	r := reader{testkit.Library{Dir: t.TempDir(), Binary: testkit.Build(t)}, t, newServer(t), layout.storage}
	r.Write(t, layout.sign, []byte(layout.text))
	r.configure(defaults, r.server.source("Home", attributes))
	r.Write(t, "sys/power/wake_lock", nil)
	r.Write(t, "sys/power/wake_unlock", nil)
	for _, program := range []string{"qndb", "lipc-get-prop", "lipc-set-prop", "netagent", "iv2sh"} {
		r.program(program, answering)
	}
	r.Write(t, "answers/ndbCurrentView", []byte("HomePageView"))
	return r
}

func (r reader) configure(defaults, outlines string) {
	r.Write(r.t, r.storage+"/readersync.opml", []byte(testkit.OPMLWith(defaults, outlines)))
}

// program is written by another process: a fork of this one could hold the file open for writing.
func (r reader) program(name, script string) {
	testkit.Must(r.t, os.MkdirAll(r.Path("usr/bin"), 0o755))
	run(r.t, "sh", "-c", `printf %s "$1" >"$0" && chmod +x "$0"`, filepath.Join(r.Dir, "usr/bin", name), script)
}

func (r reader) command(args ...string) testkit.Result {
	return r.Binary.Run(r.t, append(args, "--system-root", r.Dir)...)
}

func (r reader) control(action string) testkit.Result { return r.command("service", action) }

func (r reader) text(name string) string {
	data, _ := os.ReadFile(r.Path(name))
	return string(data)
}

func TestOnlyAPassWithWorkToDoTouchesTheRadioAndNeverIfToldSo(t *testing.T) {
	testkit.Slow(t)
	for kind, sign := range map[string]string{
		"kobo": "wfmConnectWirelessSilently", "kindle": "wirelessEnable", "pocketbook": "connect_silent", "remarkable": "readersync 6",
	} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			touches := func(r reader, flags ...string) bool {
				r.Write(t, "calls", nil)
				r.Write(t, "sys/power/wake_lock", nil)
				wantResult(t, r.command(append([]string{"sync", "--due", "--background"}, flags...)...), 0, "")
				return strings.Contains(r.text("calls")+r.text("sys/power/wake_lock"), sign)
			}
			r := newReader(t, kind, "", "")
			if dry, due, notDue := touches(r, "--dry-run"), touches(r), touches(r); dry || !due || notDue {
				t.Errorf("in a dry run: %v; with a source due: %v; with none: %v", dry, due, notDue)
			}
			if touches(newReader(t, kind, `wifi="never"`, "")) {
				t.Error(`wifi="never" was not obeyed`)
			}
		})
	}
}

func TestAKindleWaitsWhileAPCHasItByMTP(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	r := newReader(t, "kindle", "", "")
	r.Write(t, "proc/mounts", []byte("/dev/loop/0 /mnt/base-us ext4 rw 0 0\n"))
	r.Write(t, "answers/driveModeState", []byte("1"))
	r.program("lipc-wait-event", "#!/bin/sh\ncase $* in *usbPlugOut) until rm unplug 2>/dev/null; do sleep 0.1; done; echo usbPlugOut ;; esac\n")
	t.Cleanup(func() { r.control("stop") })
	wantResult(t, r.control("start"), 0, "")
	logged := func(text string) {
		testkit.Eventually(t, text, func() bool { return strings.Contains(r.text("var/local/readersync/service.log"), text) })
	}
	logged("(start): waiting: a PC is using")
	if r.server.listings.Load() > 0 {
		t.Error("the pass went ahead beside the PC")
	}
	r.Write(t, "answers/driveModeState", []byte("0"))
	r.Write(t, "unplug", nil)
	logged("(cable): ")
	if r.server.listings.Load() == 0 {
		t.Error("no pass followed the session")
	}
}

func TestAPassNamesThePapersTimesOnlyWhenAWakeCanWork(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for _, c := range []struct {
		defaults, radio string
		wakes           bool
	}{{`wake="true"`, "1", true}, {"", "1", false}, {`wake="true" wifi="never"`, "1", false}, {`wake="true"`, "0", false}} {
		r, feed := newReader(t, "kindle", "", ""), site.New(t)
		feed.Put("/feed", site.RSS())
		r.configure(c.defaults+` timezone="UTC+02:00"`, r.server.source("Home", `rs:at="09:00"`)+feed.Outline("Town", "/feed", `rs:at="06:30"`))
		r.Write(t, "answers/wirelessEnable", []byte(c.radio))
		var report agent.Report
		testkit.Must(t, json.Unmarshal([]byte(r.command("sync", "--background", "--json").Stdout), &report))
		wakes := report.Outlook.Wakes
		if (len(wakes) > 0) != c.wakes || slices.ContainsFunc(wakes, func(at time.Time) bool { return at.Format("15:04") != "04:30" }) {
			t.Errorf("%+v: got %v", c, wakes)
		}
	}
}

// alarmAfter starts the service on a Kindle that is about to sleep, and returns what it sets the alarm for.
func alarmAfter(t *testing.T, times string, pastWakes []time.Time) time.Time {
	r, feed := newReader(t, "kindle", "", ""), site.New(t)
	feed.Put("/feed", site.RSS())
	r.configure(`wake="true" timezone="UTC"`, feed.Outline("Town", "/feed", `rs:at="`+times+`"`))
	r.Write(t, "answers/state", []byte("readyToSuspend"))
	r.program("lipc-wait-event", "#!/bin/sh\nexec sleep 600\n")
	r.program("lipc-set-prop", `#!/bin/sh
[ "$3" != rtcWakeup ] || { echo $(($(date +%s) + $4)) >new && mv new alarm; }`)
	past, err := json.Marshal(pastWakes)
	testkit.Must(t, err)
	r.Write(t, "var/local/readersync/wakes.json", past)
	t.Cleanup(func() { r.control("stop") })
	wantResult(t, r.control("start"), 0, "")
	var alarm int64
	testkit.Eventually(t, "the alarm", func() bool { _, err := fmt.Sscan(r.text("alarm"), &alarm); return err == nil })
	return time.Unix(alarm, 0)
}

func TestAfterFourWakesAKindleSleepsUntilADayHasGoneBy(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	var hours []string
	for hour := range 24 {
		hours = append(hours, fmt.Sprintf("%02d:00", hour))
	}
	first := time.Now().Truncate(time.Hour).Add(-3 * time.Hour)
	past := []time.Time{first, first.Add(time.Hour), first.Add(2 * time.Hour), first.Add(3 * time.Hour)}
	if got, want := alarmAfter(t, strings.Join(hours, ","), past), first.Add(24*time.Hour); got.Sub(want).Abs() > 10*time.Minute {
		t.Errorf("the alarm is for %v, want %v", got, want)
	}
}

func TestAirplaneModeThatAPowerCutLeftOffIsPutBackByAnyRealPass(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	const note = "var/local/readersync/airplane-mode-owed"
	r := newReader(t, "kindle", `wifi="always"`, "")
	r.Write(t, "usr/bin/otav3", nil)
	wantResult(t, r.command("sync"), 0, "")
	putsBack := func(flags ...string) bool {
		r.Write(t, "calls", nil)
		r.Write(t, note, nil)
		r.command(append([]string{"sync"}, flags...)...)
		return strings.Contains(r.text("calls"), "wirelessEnable 0")
	}
	if dry, nothingDue := putsBack("--dry-run"), putsBack("--due", "--background"); dry || !nothingDue {
		t.Errorf("in a dry run: %v; with nothing due: %v", dry, nothingDue)
	}
	testkit.Contains(t, r.text("mnt/us/readersync-status.log"), "updates are not blocked")

	r.Write(t, "answers/0", []byte("fails"))
	putsBack("--due", "--background")
	testkit.Contains(t, r.text("mnt/us/readersync-status.log"), "could not be put back in Airplane mode")
	r.Write(t, "answers/0", nil)
	testkit.Eventually(t, "the guard to try again", func() bool { _, err := os.Stat(r.Path(note)); return err != nil })
}

func TestTheReportHasWhatTheMakersProgramsAnswer(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	r := newReader(t, "kindle", "", "")
	r.Write(t, "answers/wirelessEnable", []byte("0"))
	r.command("sync")
	r.Write(t, "calls", nil)
	r.Write(t, "answers/battLevel", []byte("61"))
	r.Write(t, "answers/cmState", []byte("PENDING\n"))
	r.Write(t, "answers/driveModeState", []byte("fails"))
	testkit.Contains(t, r.command("doctor").Stdout, "61%; charging: no", "blocked: yes", "cmState: PENDING\n", "driveModeState: exit status 1", "Airplane mode is on")
	if strings.Contains(r.text("calls"), "set-prop") {
		t.Error("the report changed something")
	}
}

func TestATabletWithNoZoneSaysSo(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for defaults, warned := range map[string]bool{"": true, `timezone="Europe/Berlin"`: false} {
		r := newReader(t, "remarkable", defaults, `rs:at="06:30"`)
		cmd := r.Binary.Command(t, "sync", "--background", "--system-root", r.Dir)
		cmd.Env = append(cmd.Env, "TZ=")
		wantResult(t, testkit.Finish(t, cmd), 0, "")
		if status := r.text("home/root/readersync-status.log"); strings.Contains(status, "no time zone") != warned {
			t.Errorf("with %q the status is:\n%s", defaults, status)
		}
	}
}

func TestEveryCommandTellsOfALibraryThatWouldNotRefresh(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	r := newReader(t, "kobo", "", `rs:mirror="true"`)
	r.Write(t, "answers/n3fssSyncOnboard", []byte("fails"))
	r.Write(t, "answers/pfmRescanBooks", []byte("fails"))
	const warning = "would not look for new books"
	for _, args := range [][]string{{"sync", "--json"}, {"fetch", "--json", r.server.URL + "/Other.epub"}} {
		if result := r.command(args...); !strings.Contains(result.Stdout, warning) {
			t.Errorf("%s: %s", args[0], result)
		}
	}
	r.server.renamed.Store(true)
	wantResult(t, r.command("sync"), 0, "1 removed")
	testkit.Contains(t, r.text("mnt/onboard/readersync-status.log"), warning)
	wantResult(t, r.command("restore", "Home"), 0, warning)
}
