// Package spool keeps what must be read again out of memory, in temporary files.
package spool

import (
	"bytes"
	"io"

	"readersync/internal/storage/safefile"
)

// Room makes temporary files, and holds space for them until it is released.
type Room interface {
	NewTemp(size int64) (*safefile.Temp, error)
	Release()
}

// Spool is one document, which is written once, parked, and then read. The zero
// Spool keeps it in memory.
type Spool struct {
	volume      *safefile.Volume
	room        Room
	memoryLimit int
	memory      bytes.Buffer
	temp        *safefile.Temp
}

// New returns an empty spool. It gets a file on the volume once it is parked
// or holds more than memoryLimit.
func New(volume *safefile.Volume, room Room, memoryLimit int) *Spool {
	return &Spool{volume: volume, room: room, memoryLimit: memoryLimit}
}

func (s *Spool) Write(p []byte) (int, error) {
	if s.room == nil || s.temp == nil && s.memory.Len()+len(p) <= s.memoryLimit {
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
	if s.temp, err = s.room.NewTemp(-1); err == nil && s.memory.Len() > 0 {
		_, err = s.temp.Write(s.memory.Bytes())
	}
	s.memory = bytes.Buffer{}
	return err
}

// Park ends the writing. A parked spool costs neither memory nor an open file,
// so hundreds can wait.
func (s *Spool) Park() error {
	if s.room == nil {
		return nil
	}
	defer s.room.Release()
	if err := s.spill(); err != nil {
		return err
	}
	return s.temp.Close()
}

// StorageError is a failure of the disk, as against one of what was being read.
type StorageError struct{ error }

func (e StorageError) Unwrap() error { return e.error }

// Fill writes all of r, and parks the spool. An error is r's or a StorageError.
func (s *Spool) Fill(r io.Reader) error {
	buffer := make([]byte, 32<<10)
	for {
		n, readErr := r.Read(buffer)
		_, err := s.Write(buffer[:n])
		if err == nil && readErr == io.EOF {
			if err = s.Park(); err == nil {
				return nil
			}
		}
		if err != nil {
			return StorageError{err}
		}
		if readErr != nil {
			return readErr
		}
	}
}

// Open reads a parked spool.
func (s *Spool) Open() (io.ReadCloser, error) {
	if s.temp == nil {
		return io.NopCloser(bytes.NewReader(s.memory.Bytes())), nil
	}
	return s.volume.Open(s.temp.Name())
}

// Discard frees the spool.
func (s *Spool) Discard() {
	s.memory = bytes.Buffer{}
	if s.temp != nil {
		s.temp.Discard()
		s.temp = nil
	}
	if s.room != nil {
		s.room.Release()
	}
}
