package archive

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/flate"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"runtime"

	"github.com/stangelandcl/ppmd"
	"github.com/ulikunitz/xz/lzma"

	"readersync/internal/ebook/zipfile"
)

// The 7z format is read here, not by a library, so that every count and
// dictionary is checked before it is allocated, in a compressed header too.

const (
	sevenZipStart = 32
	// maxSevenZipHeader is ample for MaxMembers with long names.
	maxSevenZipHeader = 8 << 20
)

// The identifiers of the methods that are read, and of encryption.
const (
	methodCopy    = "\x00"
	methodLZMA    = "\x03\x01\x01"
	methodLZMA2   = "\x21"
	methodPPMd    = "\x03\x04\x01"
	methodDeflate = "\x04\x01\x08"
	methodBzip2   = "\x04\x02\x02"
	methodAES     = "\x06\xf1\x07\x01"
)

func walkSevenZip(file *io.SectionReader, visit func(Member) error) error {
	header, err := readSevenZipHeader(file)
	if err != nil {
		return err
	}
	folders, entries := header.contents()
	if header.err != nil {
		return header.err
	}
	var streams []stream
	for _, folder := range folders {
		if err := folder.check(); err != nil {
			return err
		}
		streams = append(streams, folder.streams...)
	}
	cursor := solidCursor{file: file}
	for _, entry := range entries {
		member := Member{Name: entry.name, Regular: entry.regular, Open: func() (io.Reader, error) { return bytes.NewReader(nil), nil }}
		if !entry.empty {
			if len(streams) == 0 {
				return errDamaged
			}
			s := streams[0]
			streams = streams[1:]
			member.Size, member.Open = s.size, func() (io.Reader, error) { return cursor.open(s) }
		}
		if err := visit(member); err != nil {
			return err
		}
	}
	return nil
}

func readSevenZipHeader(file *io.SectionReader) (*fields, error) {
	start := readFields(file, 12, 20)
	at, size, crc := sevenZipStart+start.fixed(8), start.fixed(8), uint32(start.fixed(4))
	switch {
	case start.err != nil || at+size > file.Size():
		return nil, errDamaged
	case size > maxSevenZipHeader:
		return nil, ErrMembers
	case size == 0:
		return &fields{data: []byte{tagHeader, tagEnd}}, nil
	}
	header := readFields(file, at, size)
	if header.err != nil || crc32.ChecksumIEEE(header.data) != crc {
		return nil, errDamaged
	}
	if header.data[0] != tagEncodedHeader {
		return header, nil
	}
	header.take(1)
	folders := header.streamsInfo()
	if header.err != nil || len(folders) != 1 || len(folders[0].streams) != 1 {
		return nil, errDamaged
	}
	if err := folders[0].check(); err != nil {
		return nil, err
	}
	if folders[0].size > maxSevenZipHeader {
		return nil, ErrMembers
	}
	content, err := (&solidCursor{file: file}).open(folders[0].streams[0])
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(content)
	return &fields{data: data}, err
}

// solidCursor reads the streams of a folder, which can only be decoded from its
// start. Nothing is decoded until a stream is opened.
type solidCursor struct {
	file    *io.SectionReader
	folder  *folder
	decoded io.LimitedReader
}

func (c *solidCursor) open(s stream) (io.Reader, error) {
	if c.folder != s.folder {
		c.folder, c.decoded = nil, io.LimitedReader{}
		decoded, err := s.folder.decode(c.file)
		if err != nil {
			return nil, err
		}
		c.folder, c.decoded = s.folder, io.LimitedReader{R: decoded, N: s.folder.size}
	}
	if _, err := io.CopyN(io.Discard, &c.decoded, s.offset-(s.folder.size-c.decoded.N)); err != nil {
		return nil, errDamaged
	}
	content := &exactly{io.LimitedReader{R: &c.decoded, N: s.size}}
	if !s.checksum.known {
		return content, nil
	}
	return zipfile.Checked(content, s.size, s.checksum.crc), nil
}

// exactly fails when its source ends before the limit.
type exactly struct{ io.LimitedReader }

func (e *exactly) Read(p []byte) (int, error) {
	n, err := e.LimitedReader.Read(p)
	if errors.Is(err, io.EOF) && e.N > 0 {
		err = errDamaged
	}
	return n, err
}

type coder struct {
	method     string
	properties []byte
}

// memory returns the size of the dictionary or model that the coder asks for.
func (c coder) memory() int64 {
	switch {
	case (c.method == methodLZMA || c.method == methodPPMd) && len(c.properties) >= 5:
		return int64(binary.LittleEndian.Uint32(c.properties[1:]))
	case c.method == methodLZMA2 && len(c.properties) >= 1:
		bits := min(c.properties[0], 40)
		return int64(2|bits&1) << (bits/2 + 11)
	}
	return 0
}

func (f *folder) check() error {
	for _, c := range f.coders {
		if c.method == methodAES {
			return ErrEncrypted
		}
		if c.memory() > MaxDictionary {
			return ErrDictionary
		}
	}
	return nil
}

func (f *folder) decode(file *io.SectionReader) (io.Reader, error) {
	for _, c := range f.coders {
		if name := unsupportedMethod(c.method); name != "" {
			return nil, name
		}
	}
	if len(f.coders) != 1 {
		return nil, MethodError("of several steps")
	}
	c := f.coders[0]
	packed := io.NewSectionReader(file, f.packedAt, f.packedSize)
	buffer := func(r io.Reader) io.Reader { return bufio.NewReaderSize(r, int(min(f.packedSize, 32<<10))) }
	dictionary := max(min(c.memory(), f.size), lzma.MinDictCap)
	if dictionary >= MaxDictionary/8 || c.method == methodPPMd {
		runtime.GC() // Two large dictionaries must not be held at once.
	}
	switch {
	case c.method == methodCopy:
		return packed, nil
	case c.method == methodDeflate:
		return flate.NewReader(packed), nil
	case c.method == methodBzip2:
		return bzip2.NewReader(packed), nil
	case c.memory() == 0:
		return nil, errDamaged
	case c.method == methodLZMA:
		header := binary.LittleEndian.AppendUint32([]byte{c.properties[0]}, uint32(dictionary))
		header = binary.LittleEndian.AppendUint64(header, uint64(f.size))
		return lzma.NewReader(buffer(io.MultiReader(bytes.NewReader(header), packed)))
	case c.method == methodLZMA2:
		return lzma.Reader2Config{DictCap: int(dictionary)}.NewReader2(buffer(packed))
	}
	model, err := ppmd.NewH7zReader(buffer(packed), int(c.properties[0]), int(c.memory()), int(min(f.size, 1<<31-1)))
	return &model, err
}

// unsupportedMethod names the rest: filters for programs and sound, which
// 7-Zip does not use on books, and other projects' additions.
func unsupportedMethod(id string) MethodError {
	switch id {
	case methodCopy, methodLZMA, methodLZMA2, methodPPMd, methodDeflate, methodBzip2:
		return ""
	case "\x03":
		return "Delta"
	case "\x03\x03\x01\x03":
		return "BCJ"
	case "\x03\x03\x01\x1b":
		return "BCJ2"
	case "\x04\x01\x09":
		return "Deflate64"
	case "\x04\xf7\x11\x01":
		return "Zstandard"
	case "\x04\xf7\x11\x02":
		return "Brotli"
	case "\x04\xf7\x11\x04":
		return "LZ4"
	}
	return MethodError(fmt.Sprintf("number %X", id))
}
