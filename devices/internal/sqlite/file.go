package sqlite

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"os"
)

const (
	logHeaderSize   = 32
	frameHeaderSize = 24
	maxLogFrames    = 1 << 17
)

// database is the main file with the committed part of its write-ahead log laid over it.
type database struct {
	file, log *os.File
	logHeader [logHeaderSize]byte
	// logged maps a page's number to the offset of its latest committed copy in the log.
	logged           map[uint32]int64
	pageSize, usable int
	// budget is the number of pages that may still be read. It ends any loop.
	budget int64
}

func open(path string) (db *database, err error) {
	if journal, err := os.Open(path + "-journal"); err == nil {
		var first [1]byte
		_, _ = journal.Read(first[:])
		if err := journal.Close(); err != nil || first[0] != 0 {
			return nil, errBusy
		}
	}
	db = &database{logged: map[uint32]int64{}}
	if db.file, err = os.Open(path); err != nil {
		return nil, err
	}
	if err = db.readHeader(); err == nil {
		err = db.readLog(path + "-wal")
	}
	if err != nil {
		return nil, errors.Join(err, db.close())
	}
	return db, nil
}

// close fails if the log was started afresh meanwhile, as pages read from it may then be wrong.
func (db *database) close() error {
	err := db.file.Close()
	if db.log == nil {
		return err
	}
	var header [logHeaderSize]byte
	if _, _ = db.log.ReadAt(header[:], 0); header != db.logHeader {
		err = errBusy
	}
	return errors.Join(err, db.log.Close())
}

func (db *database) readHeader() error {
	var header [100]byte
	if _, err := db.file.ReadAt(header[:], 0); err != nil || string(header[:16]) != "SQLite format 3\x00" {
		return errDamaged
	}
	if db.pageSize = int(binary.BigEndian.Uint16(header[16:])); db.pageSize == 1 {
		db.pageSize = 1 << 16
	}
	db.usable = db.pageSize - int(header[20])
	if utf16 := binary.BigEndian.Uint32(header[56:]) > 1; utf16 || db.usable < 480 {
		return errDamaged
	}
	info, err := db.file.Stat()
	if err == nil {
		db.budget = 64 + 3*info.Size()/int64(db.pageSize)
	}
	return err
}

// readLog takes frames up to the last commit whose salts and checksums hold.
func (db *database) readLog(path string) (err error) {
	if db.log, err = os.Open(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	be, header := binary.BigEndian, db.logHeader[:]
	input := bufio.NewReaderSize(db.log, 32<<10)
	if _, err := io.ReadFull(input, header); err != nil {
		return unlessEnd(err)
	}
	sum := checksum{order: binary.LittleEndian}
	if header[3]&1 == 1 {
		sum.order = be
	}
	sum.add(header[:24])
	if be.Uint32(header)&^1 != 0x377f0682 || int64(be.Uint32(header[8:])) != int64(db.pageSize) || !sum.equals(header[24:]) {
		return errDamaged
	}
	frame := make([]byte, frameHeaderSize+db.pageSize)
	var pending []uint32
	for frames := 1; frames <= maxLogFrames; frames++ {
		if _, err := io.ReadFull(input, frame); err != nil {
			return unlessEnd(err)
		}
		sum.add(frame[:8])
		sum.add(frame[frameHeaderSize:])
		if !bytes.Equal(frame[8:16], header[16:24]) || !sum.equals(frame[16:]) {
			return nil
		}
		pending = append(pending, be.Uint32(frame))
		if commit := be.Uint32(frame[4:]) != 0; commit {
			for i, number := range pending {
				db.logged[number] = logHeaderSize + int64(frames-len(pending)+i)*int64(len(frame)) + frameHeaderSize
			}
			db.budget, pending = db.budget+3*int64(len(pending)), pending[:0]
		}
	}
	return errBusy
}

func unlessEnd(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil
	}
	return err
}

type checksum struct {
	order         binary.ByteOrder
	first, second uint32
}

func (c *checksum) add(data []byte) {
	for ; len(data) >= 8; data = data[8:] {
		c.first += c.order.Uint32(data) + c.second
		c.second += c.order.Uint32(data[4:]) + c.first
	}
}

func (c *checksum) equals(stored []byte) bool {
	return c.first == binary.BigEndian.Uint32(stored) && c.second == binary.BigEndian.Uint32(stored[4:])
}

// read returns a page without its reserved end.
func (db *database) read(number uint32) ([]byte, error) {
	if db.budget--; db.budget < 0 || number == 0 {
		return nil, errDamaged
	}
	file, offset := db.file, int64(number-1)*int64(db.pageSize)
	if logged, ok := db.logged[number]; ok {
		file, offset = db.log, logged
	}
	data := make([]byte, db.usable)
	_, err := file.ReadAt(data, offset)
	return data, err
}
