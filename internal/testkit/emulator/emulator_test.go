package emulator_test

import (
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
	"readersync/internal/testkit/site"
)

func TestCutLosesOnlyWhatWasNotFlushed(t *testing.T) {
	s := site.New(t)
	s.Put("/file", []byte("served"))
	r := emulator.Boot(t, emulator.Options{Program: "/dev/null", Servers: []string{s.URL}, Drive: emulator.Files{"Books/Öwn.txt": []byte("own")}})
	r.Must("wget -O /mnt/onboard/flushed " + emulator.Reachable(s.URL) + "/file && modprobe loop && sync")
	r.Put("/mnt/onboard/cached", []byte("lost"))
	if _, usage := r.Measure("/bin/busybox dd if=/dev/zero of=/dev/null bs=20M count=1"); usage.PeakKilobytes>>10 < 20 || usage.PeakKilobytes>>10 > 24 {
		t.Errorf("a buffer of 20 MB measures %d KB", usage.PeakKilobytes)
	}
	testkit.Contains(t, r.Must("guest kernel 2.6.35 /bin/busybox uname -rm"), "2.6.", "armv7l")
	r.Cut()
	files := r.Drive.Files()
	testkit.Equal(t, []string{string(files["Books/Öwn.txt"]), string(files["flushed"]), string(files["cached"])}, "own", "served", "")
	r.PowerOn()
	r.Mount()
	testkit.Equal(t, []string{string(r.Get("/mnt/onboard/flushed"))}, "served")
}
