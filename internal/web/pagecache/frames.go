package pagecache

import (
	"bytes"
	"compress/flate"
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"

	"readersync/internal/storage/safefile"
	"readersync/internal/web"
)

// A copy is a row of frames, then its label, then the label's length. A frame
// is a length and a piece of the page, compressed and sealed by itself.
const (
	pieceBytes  = 64 << 10
	lengthBytes = 4
	// maxSealed bounds what a damaged length can make us allocate.
	maxSealed = 1 << 20
)

var errDamaged = errors.New("the stored copy of the page is damaged; it will be fetched again")

// label describes a copy.
type label struct {
	// ID ties the frames to this label.
	ID            string
	Asked, Served string
	Validators    web.Validators
	ContentType   string
	// ContentLanguage and Links are the header fields that readers of a page use.
	ContentLanguage string
	Links           []string
	Length          int64
	Sum             []byte
}

func newSealer(key [32]byte) cipher.AEAD {
	// Neither call fails for a key of this size.
	block, _ := aes.NewCipher(key[:])
	sealer, _ := cipher.NewGCMWithRandomNonce(block)
	return sealer
}

func framePlace(id string, offset int64) []byte {
	return binary.BigEndian.AppendUint64([]byte(id), uint64(offset))
}

// writer makes a copy.
type writer struct {
	cache  *Cache
	sealer cipher.AEAD
	temp   *safefile.Temp
	id     string
	// end is where the last whole frame ends.
	end int64
}

// newWriter returns nil if no copy can be made.
func (p *Pages) newWriter() *writer {
	if !p.cache.hasRoom() {
		return nil
	}
	temp, err := p.cache.vol.NewTemp(p.dir)
	if err != nil {
		return nil
	}
	return &writer{cache: p.cache, sealer: newSealer(p.key), temp: temp, id: rand.Text()}
}

// write returns how much of data it stored, which is all unless the disk failed.
func (w *writer) write(data []byte) (stored int) {
	for stored < len(data) {
		piece := data[stored:min(stored+pieceBytes, len(data))]
		frame := w.sealer.Seal(make([]byte, lengthBytes), nil, w.cache.compress(piece), framePlace(w.id, w.end))
		binary.BigEndian.PutUint32(frame, uint32(len(frame)-lengthBytes))
		if _, err := w.temp.Write(frame); err != nil {
			break
		}
		w.end, stored = w.temp.Size(), stored+len(piece)
	}
	return stored
}

func (c *Cache) compress(piece []byte) []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.compressor == nil {
		c.compressor, _ = flate.NewWriter(nil, flate.BestSpeed)
	}
	// Writes to memory do not fail.
	var packed bytes.Buffer
	c.compressor.Reset(&packed)
	_, _ = c.compressor.Write(piece)
	_ = c.compressor.Close()
	return packed.Bytes()
}

func (w *writer) reader() io.Reader {
	return &frames{sealer: w.sealer, file: w.temp, id: w.id, end: w.end}
}

// keep gives the copy its name. If it cannot, the page is fetched in full next time.
func (w *writer) keep(name string, l label) {
	l.ID = w.id
	text, _ := json.Marshal(l)
	sealed := w.sealer.Seal(nil, nil, text, nil)
	_, err := w.temp.Write(binary.BigEndian.AppendUint32(sealed, uint32(len(sealed))))
	if err != nil || w.temp.Commit(name) != nil {
		w.temp.Discard()
	}
}

// frames reads the page back from a copy.
type frames struct {
	sealer      cipher.AEAD
	file        io.ReaderAt
	id          string
	offset, end int64

	buffer   []byte
	inflater io.ReadCloser
	inFrame  bool
}

// readLabel returns a copy's label, and where its frames end.
func readLabel(sealer cipher.AEAD, file io.ReaderAt, size int64) (l label, end int64, err error) {
	f := frames{sealer: sealer, file: file}
	length, err := f.lengthAt(size - lengthBytes)
	if err != nil {
		return l, 0, err
	}
	end = size - lengthBytes - length
	text, err := f.open(end, length, nil)
	if err != nil {
		return l, 0, err
	}
	return l, end, json.Unmarshal(text, &l)
}

func (f *frames) lengthAt(offset int64) (int64, error) {
	var field [lengthBytes]byte
	_, err := f.file.ReadAt(field[:], offset)
	length := int64(binary.BigEndian.Uint32(field[:]))
	if err != nil || length > maxSealed {
		return 0, errDamaged
	}
	return length, nil
}

func (f *frames) open(offset, length int64, place []byte) ([]byte, error) {
	if int64(cap(f.buffer)) < length {
		f.buffer = make([]byte, length)
	}
	sealed := f.buffer[:length]
	if _, err := f.file.ReadAt(sealed, offset); err != nil {
		return nil, errDamaged
	}
	opened, err := f.sealer.Open(sealed[:0], nil, sealed, place)
	if err != nil {
		return nil, errDamaged
	}
	return opened, nil
}

// next returns the next frame's piece, still compressed.
func (f *frames) next() ([]byte, error) {
	if f.offset >= f.end {
		return nil, io.EOF
	}
	length, err := f.lengthAt(f.offset)
	if err != nil {
		return nil, err
	}
	start := f.offset
	f.offset += lengthBytes + length
	return f.open(start+lengthBytes, length, framePlace(f.id, start))
}

// whole checks every frame, and leaves f unread.
func (f frames) whole() bool {
	for {
		if _, err := f.next(); err != nil {
			return errors.Is(err, io.EOF)
		}
	}
}

func (f *frames) Read(p []byte) (int, error) {
	if !f.inFrame {
		packed, err := f.next()
		if err != nil {
			return 0, err
		}
		if f.inflater == nil {
			f.inflater = flate.NewReader(bytes.NewReader(packed))
		} else if err := f.inflater.(flate.Resetter).Reset(bytes.NewReader(packed), nil); err != nil {
			return 0, errDamaged
		}
	}
	n, err := f.inflater.Read(p)
	f.inFrame = err == nil
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return n, err
}
