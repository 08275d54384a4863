package main

import (
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"readersync/internal/testkit/emulator"
)

// onReader stands for the binary when a trial runs on the emulated reader.
const onReader = "/usr/bin/readersync"

// emulatorFailure unwinds a workload from the emulator's test kit.
type emulatorFailure struct{ error }

type failer struct{}

func (failer) Helper() {}

func (failer) Fatal(args ...any) { panic(emulatorFailure{fmt.Errorf("%s", fmt.Sprint(args...))}) }

func (b *bench) catchEmulatorFailure() {
	switch cause := recover().(type) {
	case nil:
	case emulatorFailure:
		b.check(cause.error)
	default:
		panic(cause)
	}
}

// measureOnReader runs a command on the trial's reader, which it starts if need
// be. The library becomes the drive, and other files of the command are copied there.
func (b *bench) measureOnReader(stdout io.Writer, args []string) usage {
	defer b.catchEmulatorFailure()
	args, drive, library := slices.Clone(args), emulator.Files{}, ""
	for i, arg := range args {
		info, err := os.Stat(arg)
		switch {
		case i > 0 && args[i-1] == "--library":
			library, args[i] = arg, emulator.Library
			drive["readersync.opml"], err = os.ReadFile(filepath.Join(arg, "readersync.opml"))
			b.check(err)
		case err != nil || arg == onReader || !strings.Contains(arg, "/"):
		case info.IsDir():
			args[i] = emulator.Library
		default:
			args[i] = path.Join(emulator.Library, info.Name())
			drive[info.Name()], err = os.ReadFile(arg)
			b.check(err)
		}
	}
	for i := range args {
		args[i] = emulator.Quote(args[i])
	}
	if library != "" && !b.asKobo {
		args = append(args, "--device", "generic")
	}
	if b.reader == nil {
		b.startReader(drive)
	}
	result, cost := b.reader.Measure(strings.Join(args, " "))
	b.expect(result.Code == 0, "on the emulated reader, %s: exit code %d\n%.2000s", args, result.Code, result.Stderr)
	if stdout != nil {
		_, _ = io.WriteString(stdout, result.Stdout)
	}
	if library != "" {
		b.copyEditions(library)
	}
	return usage{cpu: cost.CPU.Seconds(), memory: float64(cost.PeakKilobytes) / 1024}
}

func (b *bench) startReader(drive emulator.Files) {
	opml := string(drive["readersync.opml"])
	servers := regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindAllString(opml, -1)
	if opml != "" {
		drive["readersync.opml"] = []byte(emulator.Reachable(opml))
	}
	b.readerDir = b.tempDir()
	b.reader = emulator.New(failer{}, b.readerDir, emulator.Options{
		Program: b.arm, Servers: slices.Compact(servers), Drive: drive, DriveMegabytes: 4000, Patience: 3 * time.Hour,
	})
	b.reader.PowerOn()
	b.reader.Mount()
}

// copyEditions lets a trial look at what it made.
func (b *bench) copyEditions(library string) {
	if b.reader.Run("test -d "+emulator.Library+"/News").Code != 0 {
		return
	}
	for name, data := range b.reader.Drive.Files() {
		if strings.HasPrefix(name, "News/") {
			b.check(os.MkdirAll(filepath.Dir(filepath.Join(library, name)), 0o755))
			b.check(os.WriteFile(filepath.Join(library, name), data, 0o644))
		}
	}
}

func (b *bench) stopReader() {
	if b.reader != nil {
		b.reader.Cut()
		b.check(os.RemoveAll(b.readerDir))
		b.reader = nil
	}
}
