package zipfile

import (
	"bufio"
	"compress/bzip2"
	"compress/flate"
	"fmt"
	"hash/crc32"
	"io"
)

// archive holds what its members share.
type archive struct {
	file    *io.SectionReader
	dataEnd int64
	opener  Opener
}

// Opener reads one member at a time, with the same buffers. The zero value is ready.
type Opener struct {
	buffer   *bufio.Reader
	inflater io.ReadCloser
}

const stored, deflated, bzipped = 0, 8, 12

// MethodError is the name of a compression method that cannot be read.
type MethodError string

func (e MethodError) Error() string { return "unsupported compression method " + string(e) }

func methodError(method uint16) MethodError {
	switch method {
	case 1:
		return "Shrink"
	case 2, 3, 4, 5:
		return "Reduce"
	case 6:
		return "Implode"
	case 9:
		return "Deflate64"
	case 14:
		return "LZMA"
	case 93:
		return "Zstandard"
	case 95:
		return "XZ"
	case 98:
		return "PPMd"
	}
	return MethodError(fmt.Sprintf("number %d", method))
}

// Check verifies that the member lies where the directory says.
func (m Member) Check() error {
	_, err := m.dataStart()
	return err
}

func (m Member) dataStart() (int64, error) {
	var local [localSize]byte
	if err := fill(io.NewSectionReader(m.archive.file, m.offset, localSize), local[:]); err != nil {
		return 0, err
	}
	start := m.offset + localSize + int64(u16(local[26:])) + int64(u16(local[28:]))
	if string(local[:4]) != localSignature || start+m.packed > m.archive.dataEnd {
		return 0, ErrDamaged
	}
	return start, nil
}

// Open returns the member's content, which is checked against its size and
// CRC. It can be read until another member of the same walk is opened.
func (m Member) Open() (io.Reader, error) { return m.archive.opener.Open(m) }

// Open is Member.Open, for reading a member while another is open.
func (o *Opener) Open(m Member) (io.Reader, error) {
	start, err := m.dataStart()
	if err != nil {
		return nil, err
	}
	if o.buffer == nil {
		o.buffer = bufio.NewReaderSize(nil, 32<<10)
		o.inflater = flate.NewReader(o.buffer)
	}
	o.buffer.Reset(io.NewSectionReader(m.archive.file, start, m.packed))
	switch m.method {
	case stored:
		return Checked(o.buffer, m.Size, m.CRC), nil
	case deflated:
		return Checked(o.inflater, m.Size, m.CRC), o.inflater.(flate.Resetter).Reset(o.buffer, nil)
	case bzipped:
		return Checked(bzip2.NewReader(o.buffer), m.Size, m.CRC), nil
	}
	return nil, methodError(m.method)
}

// Start returns up to limit leading bytes of the member's content.
func (m Member) Start(limit int64) ([]byte, error) {
	content, err := m.Open()
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(content, limit))
}

// Checked fails with ErrDamaged unless r gives size bytes with this CRC-32.
func Checked(r io.Reader, size int64, crc uint32) io.Reader {
	return &checked{r: r, left: size, want: crc}
}

type checked struct {
	r         io.Reader
	left      int64
	sum, want uint32
}

func (c *checked) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.left -= int64(n)
	c.sum = crc32.Update(c.sum, crc32.IEEETable, p[:n])
	if c.left < 0 || err == io.EOF && (c.left != 0 || c.sum != c.want) {
		return 0, ErrDamaged
	}
	return n, err
}
