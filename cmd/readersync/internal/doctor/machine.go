package doctor

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"readersync/devices"
	"readersync/internal/install"
	"readersync/internal/plain"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

func (r *report) system(name string) string {
	return filepath.Join(cmp.Or(r.Agent.Host.Root, "/"), name)
}

// read returns a small file, or "".
func read(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	data, _ := io.ReadAll(io.LimitReader(file, 128<<10))
	return string(data)
}

func (r *report) machine(private string) {
	r.line("Kernel", "%s %s", runtime.GOOS, strings.TrimSpace(read(r.system("proc/sys/kernel/osrelease"))))
	var memory []string
	for line := range strings.Lines(read(r.system("proc/meminfo"))) {
		if strings.HasPrefix(line, "Mem") {
			memory = append(memory, strings.Join(strings.Fields(line), " "))
		}
	}
	r.line("Memory", "%s", cmp.Or(strings.Join(memory, ", "), "unknown"))
	for line := range strings.Lines(read(r.system("proc/mounts"))) {
		if fields := strings.Fields(line); len(fields) > 3 && r.system(fields[1]) == filepath.Clean(r.Agent.Library) {
			r.line("Mounted as", "%s %s", fields[2], fields[3])
		}
	}
	r.line("Free room", "%s for the service, %s in the temporary folder", size(roomAt(private)), size(roomAt(r.system("tmp"))))
}

// roomAt is that of the nearest folder that exists, or -1.
func roomAt(dir string) int64 {
	for ; filepath.IsAbs(dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if vol, err := safefile.Open(dir); err == nil {
			free, err := vol.Free()
			if _ = vol.Close(); err == nil {
				return free
			}
		}
	}
	return -1
}

// addOns names what is there of the programs that readersync works with.
func (r *report) addOns() (found []string) {
	for _, addOn := range []struct{ name, onDrive, inSystem string }{
		{"NickelMenu", ".adds/nm/doc", "usr/local/Kobo/imageformats/libnm.so"},
		{"NickelDBus", ".adds/nickeldbus", "usr/bin/qndb"},
		{"NickelSeries", "", "usr/local/Kobo/imageformats/libns.so"},
		{"Plato", ".adds/plato", ""},
		{"KUAL", "extensions", ""},
		{"lipc", "", "usr/bin/lipc-set-prop"},
		{"netagent", "", "ebrmain/bin/netagent"},
		{"iv2sh", "", "ebrmain/bin/iv2sh"},
	} {
		if holds(r.Agent.Library, addOn.onDrive) || holds(r.system(""), addOn.inSystem) {
			found = append(found, addOn.name)
		}
	}
	if layout.KOReader(r.Agent.Library, ".") != "" {
		found = append(found, "KOReader")
	}
	if layout.KOReader(r.Agent.Library, "plugins/"+install.Plugin().Launcher) != "" {
		found = append(found, "readersync's plugin")
	}
	return found
}

func holds(dir, name string) bool {
	_, err := os.Stat(filepath.Join(dir, name))
	return name != "" && err == nil
}

// onReader tells what the passes go by. The makers' programs are only asked, and their answers are
// given as they are: they are what has never been seen on a real reader.
func (r *report) onReader(ctx context.Context) {
	device, err := devices.Open(devices.Options{Host: r.Agent.Host, Library: r.Agent.Library, Kind: r.Agent.Device})
	if err != nil || !device.Info().OnDevice {
		return
	}
	if percent, charging, known := device.Battery(); known {
		r.line("Battery", "%d%%; charging: %s", percent, yesOrNo(charging))
	} else {
		r.line("Battery", "unknown")
	}
	if device.Info().Kind == devices.Kindle {
		r.line("Updates", "blocked: %s", yesOrNo(!devices.TakesUpdates(device)))
	}
	for _, question := range [...]string{
		"qndb -m ndbVersion", "qndb -m ndbCurrentView",
		"lipc-get-prop com.lab126.cmd wirelessEnable", "lipc-get-prop com.lab126.wifid cmState",
		"lipc-get-prop com.lab126.powerd state", "lipc-get-prop com.lab126.volumd driveModeState",
	} {
		words := strings.Fields(question)
		if program := "/usr/bin/" + words[0]; holds(r.system(""), program) {
			ctx, cancel := context.WithTimeout(ctx, answerLimit)
			answer, err := r.Agent.Host.Run(ctx, program, words[1:]...)
			if cancel(); err != nil {
				answer = []byte(err.Error())
			}
			r.lines("  " + words[len(words)-1] + ": " + plain.Shorten(plain.Line(strings.TrimSpace(string(answer))), 80))
		}
	}
}
