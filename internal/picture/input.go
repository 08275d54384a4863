package picture

import (
	"bufio"
	"bytes"
	"io"

	"readersync/internal/limits"
)

// readAhead is read before any budget is taken. Most pictures are smaller, and
// so hold their share only while they are being worked on.
const readAhead = 256 << 10

// input is a picture's bytes, up to the limit. It remembers its reader's
// failure, which a decoder would report as damage.
type input struct {
	r     io.Reader
	count int64
	err   error
	// whole is the file, if it ended within readAhead.
	whole []byte
}

func (in *input) Read(p []byte) (int, error) {
	if in.err != nil {
		return 0, in.err
	}
	n, err := in.r.Read(p)
	if in.count += int64(n); in.count > limits.Picture {
		n, err = 0, errFileSize
	}
	if err != io.EOF {
		in.err = err
	}
	return n, err
}

// buffered reads ahead into start, and returns a reader of the whole file.
func (in *input) buffered(start []byte) *bufio.Reader {
	const size = 16 << 10
	n, err := io.ReadFull(in, start)
	if err != nil && in.err == nil {
		in.whole = start[:n]
		return bufio.NewReaderSize(bytes.NewReader(in.whole), size)
	}
	return bufio.NewReaderSize(io.MultiReader(bytes.NewReader(start[:n]), in), size)
}
