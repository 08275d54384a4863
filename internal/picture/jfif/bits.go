package jfif

import (
	"bufio"
	"bytes"
	"encoding/binary"
)

const (
	bitBuffer = 8 << 10
	// blockBytes is more than one block's codes can take.
	blockBytes = 512
	fastBits   = 10
)

// bitStream holds a scan's bytes with their stuffing removed. It is topped up
// between blocks, so that decoding a block needs no checks and no reading.
type bitStream struct {
	in     *bufio.Reader
	at     uint // in bits
	end    uint // in bytes
	marker byte // the one that ends the bytes, once it has been met
	ended  bool // by a marker or by the end of the input
	data   [bitBuffer + 4]byte
}

// peek returns at least 25 bits from a position, at the top of the result.
func (b *bitStream) peek(at uint) uint32 {
	i := at >> 3 % bitBuffer
	return binary.BigEndian.Uint32(b.data[i:i+4]) << (at & 7)
}

// take reads up to 16 bits.
func (b *bitStream) take(n uint) int32 {
	value := b.peek(b.at) >> 16 >> (16 - n)
	b.at += n
	return int32(value)
}

// extend reads the signed value in the top size bits, where size is not 0.
func extend(top uint32, size uint) int32 {
	return int32(top>>((32-size)&31)) + ^int32(top)>>31&(1-1<<(size&31))
}

// ready makes sure of a block's worth of bytes, if the scan has them.
func (b *bitStream) ready() error {
	if b.at>>3+blockBytes <= b.end {
		return nil
	}
	return b.refill()
}

func (b *bitStream) overrun() bool { return b.at > 8*b.end }

func (b *bitStream) refill() error {
	if b.overrun() {
		return ErrDamaged
	}
	if b.ended {
		return nil
	}
	b.end = uint(copy(b.data[:], b.data[b.at>>3:b.end]))
	b.at &= 7
	for b.end < bitBuffer-blockBytes && !b.ended {
		if _, err := b.in.Peek(2); err != nil {
			if err = cut(err); err != ErrDamaged { //nolint:errorlint // cut returns it bare.
				return err
			}
			last, _ := b.in.Peek(1)
			b.end += uint(copy(b.data[b.end:], last))
			b.ended = true
			break
		}
		raw, _ := b.in.Peek(b.in.Buffered())
		var used int
		switch {
		case raw[0] != 0xff:
			raw = raw[:min(len(raw), int(bitBuffer-blockBytes-b.end))]
			if stop := bytes.IndexByte(raw, 0xff); stop >= 0 {
				raw = raw[:stop]
			}
			used = copy(b.data[b.end:], raw)
			b.end += uint(used)
		case raw[1] == 0:
			b.data[b.end], used = 0xff, 2
			b.end++
		case raw[1] == 0xff:
			used = 1
		default:
			b.marker, b.ended, used = raw[1], true, 2
		}
		_, _ = b.in.Discard(used) // They are in the buffer.
	}
	return nil
}

// nextMarker skips what is left of a scan, or any junk, and returns the marker after it.
func (b *bitStream) nextMarker() (byte, error) {
	for !b.ended {
		b.at, b.end = 0, 0
		if err := b.refill(); err != nil {
			return 0, err
		}
	}
	marker := b.marker
	b.at, b.end, b.marker, b.ended = 0, 0, 0, false
	if marker == 0 {
		return 0, ErrDamaged
	}
	return marker, nil
}

// huffman decodes short codes by one look-up, and the rest by their length.
type huffman struct {
	fast    [1 << fastBits]uint16 // length<<8 | symbol, or 0
	limit   [17]uint32            // the first code of each length that is not used
	offset  [17]int32             // from a code to its place in symbols
	symbols [256]byte
}

// build returns how many symbols the counts of each length call for.
func (h *huffman) build(counts, symbols []byte) (int, error) {
	*h = huffman{}
	code, used := 0, 0
	for length := 1; length <= 16; length++ {
		count := int(counts[length-1])
		if used+count > min(len(symbols), len(h.symbols)) || code+count > 1<<length {
			return 0, ErrDamaged
		}
		h.offset[length] = int32(used - code)
		for range count {
			if spare := fastBits - length; spare >= 0 {
				for i := range 1 << spare {
					h.fast[code<<spare+i] = uint16(length)<<8 | uint16(symbols[used])
				}
			}
			h.symbols[used] = symbols[used]
			code, used = code+1, used+1
		}
		h.limit[length] = uint32(code)
		code <<= 1
	}
	return used, nil
}

// slow decodes a long code as fast would. It gives 0 for one that is not in the table.
func (h *huffman) slow(top uint32) uint16 {
	for length := fastBits + 1; length <= 16; length++ {
		if code := top >> (32 - length); code < h.limit[length] {
			return uint16(length)<<8 | uint16(h.symbols[byte(int32(code)+h.offset[length])])
		}
	}
	return 0
}

// symbol reads one code.
func (b *bitStream) symbol(h *huffman) (symbol uint, ok bool) {
	top := b.peek(b.at)
	entry := h.fast[top>>(32-fastBits)]
	if entry == 0 {
		entry = h.slow(top)
	}
	b.at += uint(entry >> 8)
	return uint(entry & 0xff), entry != 0
}

// signed reads a value of size bits.
func (b *bitStream) signed(size uint) int32 {
	if size == 0 {
		return 0
	}
	value := extend(b.peek(b.at), size)
	b.at += size
	return value
}
