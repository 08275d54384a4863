package commands_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func TestDoctorDescribesTheReaderWithNoSecret(t *testing.T) {
	testkit.Slow(t)
	const serial, password, key = "N4181234567890", "tide and time 9", "k3y0fTh3Own3r"
	s, machine := site.New(t), testkit.Library{Dir: t.TempDir()}
	for name, content := range map[string]string{
		"usr/local/Kobo/x": "", "usr/bin/qndb": "", "etc/resolv.conf": "nameserver 127.0.0.1\n", "proc/sys/kernel/osrelease": "4.9.77\n",
		"proc/mounts": "/dev/mmcblk0p3 /mnt/onboard vfat ro,utf8 0 0\n", "proc/meminfo": "MemTotal:  250000 kB\n",
		"mnt/onboard/.kobo/version":        serial + ",4.9.77,4.41.23145,4.9.77,4.9.77,00000000-0000-0000-0000-000000000390",
		"usr/local/readersync/service.log": "pass (network): failed at " + s.URL + "/opds?apikey=" + key + "\n",
	} {
		machine.Write(t, name, []byte(content))
	}
	drive := testkit.Library{Dir: filepath.Join(machine.Dir, "mnt", "onboard"), Binary: testkit.Build(t)}
	run := func(command string, args ...string) string {
		return drive.Run(t, command, append(args, "--system-root", machine.Dir)...).Stdout
	}
	testkit.Contains(t, run("doctor"), "there is no OPML file", "starts at boot: no")
	drive.Configure(t, s.Outline("Home", "/opds?apikey="+key, `user="ann" password="`+password+`"`))
	run("service", "install")
	run("sync")
	printed := run("doctor")
	testkit.Contains(t, printed, "Kobo Libra Colour", "firmware 4.41.23145, running on it", "4.9.77", "MemTotal: 250000 kB", "NickelDBus", "vfat ro,utf8",
		"Free room", "starts at boot: yes", "Clock", "Time zone", "127.0.0.1: found", "Home: could not be synced", "pass (network): failed at")
	for _, secret := range []string{serial, password, key} {
		if strings.Contains(printed, secret) {
			t.Errorf("%q is in:\n%s", secret, printed)
		}
	}

	const report = "readersync-doctor.log"
	if _, err := os.Stat(drive.Path(report)); err == nil {
		t.Error("the report was written unasked")
	}
	testkit.Equal(t, []string{run("doctor", "--write")}, string(drive.Read(t, report)))
	drive.Write(t, report, []byte("older"))
	run("sync", "--due", "--background")
	testkit.Equal(t, []string{string(drive.Read(t, report))}, "older")
	drive.Write(t, "Readersync-Doctor.txt", nil)
	run("sync", "--due", "--background")
	testkit.Contains(t, string(drive.Read(t, report)), "Kobo Libra Colour")
	if _, err := os.Stat(drive.Path("Readersync-Doctor.txt")); err == nil {
		t.Error("the request is still there")
	}
}
