// Package zipfile reads and writes ZIP archives. It reads one directory entry at
// a time, so unlike archive/zip it needs little memory whatever the directory holds.
package zipfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
)

// ErrDamaged means that the archive contradicts itself or is cut short.
var ErrDamaged = errors.New("the ZIP archive is damaged")

const (
	localSignature = "PK\x03\x04"
	entrySignature = "PK\x01\x02"
	endSignature   = "PK\x05\x06"
	localSize      = 30
	entrySize      = 46
	endSize        = 22
	locatorSize    = 20
	end64Size      = 56
	seeZip64       = 0xffffffff
)

// Is reports whether a file's leading bytes are a ZIP archive's.
func Is(head []byte) bool {
	head = bytes.TrimPrefix(head, []byte("PK00")) // left by writers that were ready to split the archive
	return bytes.HasPrefix(head, []byte(localSignature)) || bytes.HasPrefix(head, []byte(endSignature))
}

// Member is one entry of the central directory.
type Member struct {
	Name      string // in the archive's own encoding, unless it also gives UTF-8
	Size      int64
	CRC       uint32
	Encrypted bool
	Regular   bool // neither a folder nor a link

	method         uint16
	offset, packed int64
	archive        *archive
}

// Walk visits each member in the directory's order. It returns visit's error,
// and the file's, as they are.
func Walk(file *io.SectionReader, visit func(Member) error) error {
	start, size, count, err := locate(file)
	if err != nil {
		return err
	}
	a := &archive{file: file, dataEnd: start}
	directory := bufio.NewReader(io.NewSectionReader(file, start, size))
	var seen int64
	for ; ; seen++ {
		if _, err := directory.Peek(1); err == io.EOF {
			break
		}
		member, err := a.readEntry(directory)
		if err != nil {
			return err
		}
		if err := visit(member); err != nil {
			return err
		}
	}
	// Some writers let the count wrap round instead of using ZIP64.
	if uint16(seen) != uint16(count) {
		return ErrDamaged
	}
	return nil
}

// locate finds the central directory from the records that end the file.
func locate(file *io.SectionReader) (start, size, count int64, err error) {
	tail := make([]byte, min(file.Size(), 0xffff+endSize+locatorSize+end64Size))
	tailAt := file.Size() - int64(len(tail))
	if err := fill(io.NewSectionReader(file, tailAt, int64(len(tail))), tail); err != nil {
		return 0, 0, 0, err
	}
	// A comment or a stored inner archive may hold the signature too, but only
	// the true record directly follows the directory that it describes.
	for at := len(tail); ; {
		if at = bytes.LastIndex(tail[:at], []byte(endSignature)); at < 0 {
			return 0, 0, 0, ErrDamaged
		}
		end, follows := tail[at:], at
		if len(end) < endSize {
			continue
		}
		count, size, start = int64(u16(end[10:])), int64(u32(end[12:])), int64(u32(end[16:]))
		if at64 := at - locatorSize - end64Size; at64 >= 0 && string(tail[at64:at64+4]) == "PK\x06\x06" {
			end, follows = tail[at64:], at64
			count, size, start = i64(end[32:]), i64(end[40:]), i64(end[48:])
		}
		if start >= 0 && size >= 0 && start+size == tailAt+int64(follows) {
			return start, size, count, nil
		}
	}
}

func (a *archive) readEntry(directory io.Reader) (Member, error) {
	var entry [entrySize]byte
	if err := fill(directory, entry[:]); err != nil {
		return Member{}, err
	}
	if string(entry[:4]) != entrySignature {
		return Member{}, ErrDamaged
	}
	nameSize, extraSize := int(u16(entry[28:])), int(u16(entry[30:]))
	rest := make([]byte, nameSize+extraSize+int(u16(entry[32:])))
	if err := fill(directory, rest); err != nil {
		return Member{}, err
	}
	const unixHost, typeMask, linkType = 3, 0xf000, 0xa000
	link := entry[5] == unixHost && u16(entry[40:])&typeMask == linkType
	folder := nameSize > 0 && (rest[nameSize-1] == '/' || rest[nameSize-1] == '\\')
	m := Member{
		Name: string(rest[:nameSize]), Size: int64(u32(entry[24:])), CRC: u32(entry[16:]),
		Encrypted: entry[8]&1 != 0, Regular: !link && !folder,
		method: u16(entry[10:]), offset: int64(u32(entry[42:])), packed: int64(u32(entry[20:])), archive: a,
	}
	m.readExtra(rest[nameSize : nameSize+extraSize])
	if m.Size < 0 || m.offset < 0 || m.packed < 0 || m.offset > a.dataEnd || m.packed > a.dataEnd-m.offset-localSize {
		return Member{}, ErrDamaged
	}
	return m, nil
}

func (m *Member) readExtra(extra []byte) {
	const zip64, unicodePath = 0x0001, 0x7075
	for len(extra) >= 4 && int(u16(extra[2:])) <= len(extra)-4 {
		tag, field := u16(extra), extra[4:4+int(u16(extra[2:]))]
		extra = extra[4+len(field):]
		switch {
		case tag == zip64:
			for _, value := range [...]*int64{&m.Size, &m.packed, &m.offset} {
				if *value == seeZip64 && len(field) >= 8 {
					*value, field = i64(field), field[8:]
				}
			}
		case tag == unicodePath && len(field) > 5:
			m.Name = string(field[5:])
		}
	}
}

func fill(r io.Reader, p []byte) error {
	_, err := io.ReadFull(r, p)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrDamaged
	}
	return err
}

func u16(b []byte) uint16 { return binary.LittleEndian.Uint16(b) }
func u32(b []byte) uint32 { return binary.LittleEndian.Uint32(b) }
func i64(b []byte) int64  { return int64(binary.LittleEndian.Uint64(b)) }
