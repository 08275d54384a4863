package doctor

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"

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
		{"KOReader", ".adds/koreader koreader applications/koreader", ""},
		{"readersync's plugin", ".adds/koreader/plugins/readersync.koplugin koreader/plugins/readersync.koplugin applications/koreader/plugins/readersync.koplugin", ""},
		{"Plato", ".adds/plato", ""},
		{"KUAL", "extensions", ""},
		{"Kindle updates (not blocked)", "", "usr/bin/otaupd usr/bin/otav3"},
		{"lipc", "", "usr/bin/lipc-set-prop"},
		{"netagent", "", "ebrmain/bin/netagent"},
		{"iv2sh", "", "ebrmain/bin/iv2sh"},
	} {
		if holdsAny(r.Agent.Library, addOn.onDrive) || holdsAny(r.system(""), addOn.inSystem) {
			found = append(found, addOn.name)
		}
	}
	return found
}

func holdsAny(dir, names string) bool {
	for name := range strings.FieldsSeq(names) {
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
			return true
		}
	}
	return false
}
