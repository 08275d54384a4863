package emulator

import (
	"os"
	"path/filepath"
	"strings"

	"readersync/internal/testkit"
)

// Recording is every write that the drive was sent, in order. The disk neither
// reorders nor tears them, so its state after any one is what a cut there leaves.
type Recording struct {
	before string // The image before the first write.
	writes []write
}

type write struct {
	offset int64
	data   []byte
}

// Record restarts the reader, mounts the drive and runs a command that has to
// succeed. Then it cuts the power.
func (r *Reader) Record(command string) Recording {
	r.t.Helper()
	r.Cut()
	dir, err := os.MkdirTemp(r.dir, "recording")
	testkit.Must(r.t, err)
	recording, log := Recording{before: filepath.Join(dir, "before.img")}, filepath.Join(dir, "log")
	testkit.Must(r.t, copyImage(r.Drive.Image, recording.before))
	testkit.Must(r.t, os.WriteFile(log, nil, 0o644))
	escape := strings.NewReplacer(",", ",,").Replace
	r.powerOn("driver=blklogwrites,file.driver=file,file.filename=" + escape(r.Drive.Image) + ",log.driver=file,log.filename=" + escape(log))
	r.Mount()
	r.Must(command)
	r.Cut()
	data, err := os.ReadFile(log)
	testkit.Must(r.t, err)
	// After a sector of its own, the log has for each write a sector that gives its place and length, and then its data.
	for data = data[min(sectorSize, len(data)):]; len(data) > 0; {
		offset, length := number(data[:8])*sectorSize, number(data[8:16])*sectorSize
		if length > 0 {
			recording.writes = append(recording.writes, write{offset, data[sectorSize:][:length]})
		}
		data = data[sectorSize+length:]
	}
	return recording
}

// Writes is the number of writes.
func (r Recording) Writes() int { return len(r.writes) }

// Replay makes the drive, which must not be mounted, as a cut after that many writes leaves it.
func (r Recording) Replay(d Drive, writes int) {
	d.t.Helper()
	testkit.Must(d.t, copyImage(r.before, d.Image))
	d.apply(r.writes[:writes]...)
}

// ReplayEach takes the drive through the state after each write.
func (r Recording) ReplayEach(d Drive, check func(writes int)) {
	d.t.Helper()
	r.Replay(d, 0)
	for i, w := range r.writes {
		d.apply(w)
		check(i + 1)
	}
}

func (d Drive) apply(writes ...write) {
	d.t.Helper()
	image, err := os.OpenFile(d.Image, os.O_WRONLY, 0)
	testkit.Must(d.t, err)
	for _, w := range writes {
		_, err = image.WriteAt(w.data, w.offset)
		testkit.Must(d.t, err)
	}
	testkit.Must(d.t, image.Close())
}

// copyImage writes into the very file that qemu may have open.
func copyImage(from, to string) error { return run("", "cp", "--sparse=always", from, to) }
