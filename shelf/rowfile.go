package shelf

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path"

	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// rowFile rewrites a file of rows, but writes nothing for as long as they are
// those that it has. It is only a note, so a failure leaves the old file.
type rowFile struct {
	volume *safefile.Volume
	// reserve is the room to leave free.
	reserve int64
	name    string
	old     *os.File
	unread  *bufio.Reader
	// same is the length of the rows that have matched.
	same int64
	temp *safefile.Temp
	out  *bufio.Writer
	err  error
}

func (s *Shelf) openRows(name string) *rowFile {
	f := &rowFile{volume: s.options.State, reserve: s.options.Reserve, name: path.Join(layout.Offered, name), unread: bufio.NewReader(bytes.NewReader(nil))}
	if old, err := f.volume.Open(f.name); err == nil {
		f.old = old
		f.unread.Reset(old)
	}
	return f
}

func (f *rowFile) add(row offeredRow) {
	line, err := json.Marshal(row)
	if f.err = cmp.Or(f.err, err); f.err != nil {
		return
	}
	line = append(line, '\n')
	if f.temp == nil {
		had := make([]byte, len(line))
		if _, err := io.ReadFull(f.unread, had); err == nil && bytes.Equal(had, line) {
			f.same += int64(len(line))
			return
		}
		f.err = f.startWriting()
	}
	if f.err == nil {
		_, f.err = f.out.Write(line)
	}
}

// startWriting uses one name, so that interrupted passes leave at most one file.
func (f *rowFile) startWriting() (err error) {
	if free, err := f.volume.Free(); err == nil && free < f.reserve {
		return errors.New("the storage is full")
	}
	if f.temp, err = f.volume.ResumeTemp(f.name + safefile.TempSuffix); err != nil {
		return err
	}
	if f.temp.Size() > 0 {
		err = f.temp.Truncate(0)
	}
	f.out = bufio.NewWriterSize(f.temp, chunkSize)
	if err == nil && f.same > 0 {
		_, err = io.Copy(f.out, io.NewSectionReader(f.old, 0, f.same))
	}
	return err
}

func (f *rowFile) close(keep bool) {
	if _, err := f.unread.Peek(1); err == nil && keep && f.temp == nil && f.err == nil {
		f.err = f.startWriting()
	}
	if f.old != nil {
		_ = f.old.Close()
	}
	if f.temp != nil && (!keep || f.err != nil || f.out.Flush() != nil || f.temp.Commit(f.name) != nil) {
		f.temp.Discard()
	}
}

// readRows visits the rows of a file up to any damage, and reports whether there is such a file.
func (s *Shelf) readRows(name string, visit func(offeredRow) error) (found bool, err error) {
	file, err := s.options.State.Open(path.Join(layout.Offered, name))
	if err != nil {
		return false, nil //nolint:nilerr // The records have to do.
	}
	defer func() { _ = file.Close() }()
	for rows := json.NewDecoder(file); err == nil; {
		var row offeredRow
		if rows.Decode(&row) != nil {
			break
		}
		err = visit(row)
	}
	return true, err
}
