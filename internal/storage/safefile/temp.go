package safefile

import (
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path"
)

// TempSuffix ends every unfinished file. No reader lists it as a book.
const TempSuffix = ".part"

// Temp is a file on its way to a final name. Writes append.
type Temp struct {
	// BeforeWrite, when set, may refuse a write of that many bytes.
	BeforeWrite func(size int64) error

	volume *Volume
	file   *os.File
	name   string
	size   int64
	closed bool
	placed bool
}

// NewTemp makes an empty file with a new name in dir, and dir if need be.
func (v *Volume) NewTemp(dir string) (*Temp, error) {
	return v.createTemp(path.Join(dir, rand.Text()[:12]+TempSuffix), os.O_EXCL)
}

// NewTempFor makes an empty file beside the one that it is to become. Its name
// is fixed, so that the next write clears up after a power cut.
func (v *Volume) NewTempFor(name string) (*Temp, error) {
	name += TempSuffix
	if _, err := v.Stat(name); err == nil {
		if err := v.Remove(name); err != nil {
			return nil, err
		}
	}
	return v.createTemp(name, os.O_EXCL)
}

// ResumeTemp opens the named file to append to it, making it if need be.
func (v *Volume) ResumeTemp(name string) (*Temp, error) {
	temp, err := v.createTemp(name, 0)
	if err != nil {
		return nil, err
	}
	info, err := temp.file.Stat()
	if err != nil {
		return nil, errors.Join(Describe(name, err), temp.Close())
	}
	if temp.size = info.Size(); temp.size > 0 && v.onFAT {
		if err := temp.Truncate(temp.size); err != nil {
			return nil, errors.Join(err, temp.Close())
		}
	}
	return temp, nil
}

func (v *Volume) createTemp(name string, flag int) (*Temp, error) {
	if err := v.MkdirAll(path.Dir(name)); err != nil {
		return nil, err
	}
	file, err := v.OpenFile(name, os.O_RDWR|os.O_CREATE|flag)
	if err != nil {
		return nil, err
	}
	return &Temp{volume: v, file: file, name: name}, nil
}

// Name is the file's name on its volume.
func (t *Temp) Name() string { return t.name }

// Size is the number of bytes written.
func (t *Temp) Size() int64 { return t.size }

// Write appends to the file.
func (t *Temp) Write(p []byte) (n int, err error) {
	if t.BeforeWrite != nil {
		if err := t.BeforeWrite(int64(len(p))); err != nil {
			return 0, err
		}
	}
	err = t.volume.Change("write", t.name, func() error {
		n, err = t.file.WriteAt(p, t.size)
		t.size += int64(n)
		return err
	})
	return n, err
}

// ReadAt reads back what was written.
func (t *Temp) ReadAt(p []byte, offset int64) (int, error) {
	n, err := t.file.ReadAt(p, offset)
	if errors.Is(err, io.EOF) {
		return n, io.EOF
	}
	return n, Describe(t.name, err)
}

// Reader reads the file from its start to its present end.
func (t *Temp) Reader() *io.SectionReader { return io.NewSectionReader(t, 0, t.size) }

// Truncate cuts the file to size bytes. On vfat it also frees clusters past the
// end, which a power cut can leave, and which would make the next write fail.
func (t *Temp) Truncate(size int64) error {
	return t.volume.Change("truncate", t.name, func() error {
		if err := t.file.Truncate(size); err != nil {
			return err
		}
		t.size = size
		// When a file shrinks, its entry must reach the disk before the table.
		return t.volume.InTurn(t.file.Sync)
	})
}

// Flush makes the content durable.
func (t *Temp) Flush() error { return t.volume.FlushFile(t.name, t.file) }

// Close closes the file and leaves it where it is.
func (t *Temp) Close() error {
	if t.closed {
		return nil
	}
	t.closed = true
	return Describe(t.name, t.file.Close())
}

// Commit flushes the file and gives it its final name, durably.
func (t *Temp) Commit(name string) error {
	if err := t.Flush(); err != nil {
		return err
	}
	if err := t.Close(); err != nil {
		return err
	}
	if err := t.volume.Rename(t.name, name); err != nil {
		return err
	}
	t.placed = true
	return nil
}

// Discard closes and deletes the file, unless it was committed. What cannot be
// deleted now is swept up by a later pass.
func (t *Temp) Discard() {
	_ = t.Close()
	switch v := t.volume; {
	case t.placed:
	case v.onFAT:
		_ = v.Remove(t.name)
	default:
		_ = v.Change("remove", t.name, func() error { return remove(v.root, t.name) })
	}
}
