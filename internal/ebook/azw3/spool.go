package azw3

import (
	"bufio"
	"cmp"
	"io"

	"readersync/internal/storage/safefile"
)

// spool is a working file that keeps its first failure for later.
type spool struct {
	file *safefile.Temp
	out  *bufio.Writer
	at   int64
	err  error
}

// span is a part of a spool.
type span struct{ start, end int64 }

func (s span) size() int64 { return s.end - s.start }

func (s *spool) start(file *safefile.Temp) { s.file, s.out = file, bufio.NewWriterSize(file, 64<<10) }

func (s *spool) Write(p []byte) (int, error) {
	s.put(p)
	return len(p), s.err
}

func (s *spool) put(p []byte) {
	if _, err := s.out.Write(p); err != nil {
		s.err = err
	}
	s.at += int64(len(p))
}

func (s *spool) flush() error {
	s.err = cmp.Or(s.err, s.out.Flush())
	return s.err
}

// ReadAt reads what was written, and notes a failure as the storage's.
func (s *spool) ReadAt(p []byte, offset int64) (int, error) {
	if s.out.Buffered() > 0 && s.flush() != nil {
		return 0, s.err
	}
	n, err := s.file.ReadAt(p, offset)
	if n < len(p) {
		s.err = cmp.Or(s.err, err)
	}
	return n, err
}

func (s *spool) read(part span) io.Reader { return io.NewSectionReader(s, part.start, part.size()) }
