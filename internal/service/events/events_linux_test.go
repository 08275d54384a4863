package events

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
)

func watch(t *testing.T) *Watcher {
	w := Watch(func(name string) bool { return name == "list.opml" }, false)
	t.Cleanup(w.Close)
	return w
}

// await skips other kinds, as the machine's own mounts and links may change.
func await(t *testing.T, w *Watcher, want Kind) {
	t.Helper()
	limit := time.After(30 * time.Second)
	for {
		select {
		case kind := <-w.C:
			if kind == want {
				return
			}
			if kind == Edit {
				t.Fatalf("got an edit while waiting for kind %d", want)
			}
		case <-limit:
			t.Fatalf("no event of kind %d", want)
		}
	}
}

func TestFolderIsSeenMadeAndOnlyItsListsAreEdits(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "library")
	w := watch(t)
	w.WatchFolders(dir)
	testkit.Must(t, os.Mkdir(dir, 0o755))
	await(t, w, Storage)

	w.WatchFolders(dir)
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "status.log"), nil, 0o644))
	testkit.Must(t, os.Mkdir(filepath.Join(dir, "Books"), 0o755))
	await(t, w, Storage)

	testkit.Must(t, os.Rename(filepath.Join(dir, "status.log"), filepath.Join(dir, "list.opml")))
	await(t, w, Edit)
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "list.opml"), nil, 0o644))
	await(t, w, Edit)
}

func TestEachTimerRingsWithoutTheOther(t *testing.T) {
	w := watch(t)
	w.setWallAlarm(time.Now().Add(10 * time.Millisecond))
	await(t, w, Alarm)

	w.SetAlarm(time.Now().Add(200 * time.Millisecond))
	w.setWallAlarm(time.Time{})
	await(t, w, Alarm)
}

func TestFirstSignOfACable(t *testing.T) {
	const (
		battery = "ACTION=change|SUBSYSTEM=power_supply|DEVPATH=/devices/bat|POWER_SUPPLY_STATUS="
		charger = "ACTION=change|SUBSYSTEM=power_supply|DEVPATH=/devices/usb|POWER_SUPPLY_ONLINE="
		extcon  = "ACTION=change|SUBSYSTEM=extcon|DEVPATH=/devices/extcon0|STATE="
	)
	var seen plugs
	for i, step := range []struct {
		fields string
		want   bool
	}{
		{"ACTION=add|DEVPATH=/devices/platform/usb_host", true},
		{"ACTION=add|DEVPATH=/devices/platform/usb_host", true},
		{"ACTION=remove|DEVPATH=/devices/platform/usb_host", false},
		{"ACTION=add|DEVPATH=/devices/platform/usb_plug", true},
		{"ACTION=add|DEVPATH=/module/g_file_storage", true},
		{"ACTION=add|SUBSYSTEM=net|DEVPATH=/devices/wlan0", false},
		{extcon + "USB=0\nUSB-HOST=1", false},
		{extcon + "USB=1\nUSB-HOST=0", true},
		{"ACTION=change|SUBSYSTEM=android_usb|DEVPATH=/devices/android0|USB_STATE=CONNECTED", true},
		{battery + "Discharging", false},
		{battery + "Charging", true},
		{battery + "Charging", false},
		{battery + "Not charging", false},
		{battery + "Full", false},
		{battery + "Discharging", false},
		{battery + "Charging", true},
		{charger + "0", false},
		{charger + "1", true},
		{"", false},
	} {
		if got := seen.pluggedIn([]byte("header@/\x00" + strings.ReplaceAll(step.fields, "|", "\x00"))); got != step.want {
			t.Errorf("step %d, %q: got %v", i, step.fields, got)
		}
	}
}
