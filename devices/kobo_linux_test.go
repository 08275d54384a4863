package devices

import (
	"bufio"
	"context"
	"errors"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"readersync/internal/testkit"
)

func TestTheFakeCableIsOnlyForAnExplicitSyncAndIsAlwaysPulledOut(t *testing.T) {
	r := newRig(t, models()["kobo"])
	r.answers["ndbCurrentView"] = "fails"
	name := r.options.Host.path("/tmp/nickel-hardware-status")
	files{"tmp/": ""}.write(t, r.options.Host.Root)
	wantNothingDone := func(when string, explicit bool) {
		if done, err := r.open().Refresh(t.Context(), explicit); done || err != nil {
			t.Fatalf("%s: got %v, %v", when, done, err)
		}
	}
	wantNothingDone("with no pipe", true)
	testkit.Must(t, syscall.Mkfifo(name, 0o600))
	wantNothingDone("with nobody reading the pipe", true)
	pipe, err := os.OpenFile(name, os.O_RDWR, 0)
	testkit.Must(t, err)
	defer func() { testkit.Must(t, pipe.Close()) }()
	wantNothingDone("in the background", false)

	battery := r.options.Host.path("/sys/class/power_supply/battery")
	files{"capacity": "50", "status": "Charging"}.write(t, battery)
	wantNothingDone("on a real cable", true)
	files{"status": "Discharging"}.write(t, battery)

	ctx, unmount := context.WithCancel(t.Context())
	heard := make(chan string)
	go func() {
		lines := bufio.NewReader(pipe)
		first, _ := lines.ReadString('\n')
		unmount()
		second, _ := lines.ReadString('\n')
		heard <- first + second
	}()
	if done, err := r.open().Refresh(ctx, true); done || err != nil {
		t.Fatalf("with no sign of an import, got %v, %v", done, err)
	}
	if got := <-heard; got != "usb plug add\nusb plug remove\n" {
		t.Errorf("got %q", got)
	}
}

func TestTheFakeCableIsPulledOutAfterAKillButNotOnceARealOneIsIn(t *testing.T) {
	r := newRig(t, models()["kobo"])
	r.answers["ndbCurrentView"] = "fails"
	name := r.options.Host.path(nickelPipe)
	files{"tmp/": ""}.write(t, r.options.Host.Root)
	testkit.Must(t, syscall.Mkfifo(name, 0o600))
	pipe, err := os.OpenFile(name, os.O_RDWR, 0)
	testkit.Must(t, err)
	defer func() { testkit.Must(t, pipe.Close()) }()
	var afterAKill *exec.Cmd
	r.options.Host.guard = func(_ time.Duration, script string, args ...string) (func(bool), error) {
		afterAKill = exec.Command("sh", append([]string{"-c", script, "guard"}, args...)...)
		return func(bool) {}, nil
	}

	ctx, stop := context.WithCancel(t.Context())
	lines := bufio.NewScanner(pipe)
	go func() {
		defer stop()
		lines.Scan()
		files{"capacity": "50", "status": "Charging"}.write(t, r.options.Host.path("/sys/class/power_supply/battery"))
	}()
	_, err = r.open().Refresh(ctx, true)
	testkit.Must(t, err)
	<-ctx.Done()
	_, err = pipe.WriteString("nothing more\n")
	testkit.Must(t, errors.Join(err, afterAKill.Run()))
	for _, want := range []string{"nothing more", "usb plug remove"} {
		if lines.Scan(); lines.Text() != want {
			t.Errorf("got %q, want %q", lines.Text(), want)
		}
	}
}
