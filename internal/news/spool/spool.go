// Package spool keeps a document to be read again: in memory while it is small
// and in use, and else in a temporary file.
package spool

import (
	"bytes"
	"io"

	"readersync/internal/storage/safefile"
)

const memoryLimit = 256 << 10

// Spool is written once, parked, and then read.
type Spool struct {
	volume  *safefile.Volume
	newTemp func() (*safefile.Temp, error)
	memory  bytes.Buffer
	temp    *safefile.Temp
}

// New returns an empty spool whose file, if it needs one, newTemp makes on the volume.
func New(volume *safefile.Volume, newTemp func() (*safefile.Temp, error)) *Spool {
	return &Spool{volume: volume, newTemp: newTemp}
}

func (s *Spool) Write(p []byte) (int, error) {
	if s.temp == nil && s.memory.Len()+len(p) <= memoryLimit {
		return s.memory.Write(p)
	}
	if err := s.spill(); err != nil {
		return 0, err
	}
	return s.temp.Write(p)
}

func (s *Spool) spill() (err error) {
	if s.temp != nil {
		return nil
	}
	if s.temp, err = s.newTemp(); err != nil {
		return err
	}
	_, err = s.temp.Write(s.memory.Bytes())
	s.memory = bytes.Buffer{}
	return err
}

// Park ends the writing. A parked spool costs neither memory nor an open file,
// so hundreds can wait.
func (s *Spool) Park() error {
	if err := s.spill(); err != nil {
		return err
	}
	return s.temp.Close()
}

// Open reads a parked spool.
func (s *Spool) Open() (io.ReadCloser, error) { return s.volume.Open(s.temp.Name()) }

// Discard frees the spool.
func (s *Spool) Discard() {
	s.memory = bytes.Buffer{}
	if s.temp != nil {
		s.temp.Discard()
		s.temp = nil
	}
}
