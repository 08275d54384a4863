package archive

import (
	"encoding/binary"
	"io"
	"math"
)

// fields reads a header held in memory. After the first fault every read gives
// zero, so that a parser checks once, at its end.
type fields struct {
	data []byte
	err  error
}

// readFields loads size bytes, or as many as the file has.
func readFields(file io.ReaderAt, at, size int64) *fields {
	data, err := io.ReadAll(io.NewSectionReader(file, at, size))
	return &fields{data: data, err: err}
}

func (f *fields) fail(err error) {
	if f.err == nil {
		f.err = err
	}
	f.data = nil
}

func (f *fields) take(n int64) []byte {
	if n > int64(len(f.data)) {
		f.fail(errDamaged)
		return nil
	}
	taken := f.data[:n]
	f.data = f.data[n:]
	return taken
}

// fixed reads a little-endian number of n bytes.
func (f *fields) fixed(n int64) int64 {
	var value [8]byte
	copy(value[:], f.take(n))
	return f.size(binary.LittleEndian.Uint64(value[:]))
}

// size refuses numbers so large that sums of them could overflow.
func (f *fields) size(value uint64) int64 {
	if value > math.MaxInt64>>16 {
		f.fail(errDamaged)
		return 0
	}
	return int64(value)
}

// varint reads a number as RAR 5 writes it.
func (f *fields) varint() int64 {
	value, n := binary.Uvarint(f.data)
	if n <= 0 {
		f.fail(errDamaged)
		return 0
	}
	f.take(int64(n))
	return f.size(value)
}
