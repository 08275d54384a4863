package jfif

import (
	"math/bits"
	"slices"
)

// The standard's example quantizers for quality 50, row by row.
const (
	lumaSteps = "\x10\x0b\x0a\x10\x18\x28\x33\x3d\x0c\x0c\x0e\x13\x1a\x3a\x3c\x37\x0e\x0d\x10\x18\x28\x39\x45\x38\x0e\x11\x16\x1d\x33\x57\x50\x3e" +
		"\x12\x16\x25\x38\x44\x6d\x67\x4d\x18\x23\x37\x40\x51\x68\x71\x5c\x31\x40\x4e\x57\x67\x79\x78\x65\x48\x5c\x5f\x62\x70\x64\x67\x63"
	chromaSteps = "\x11\x12\x18\x2f\x63\x63\x63\x63\x12\x15\x1a\x42\x63\x63\x63\x63\x18\x1a\x38\x63\x63\x63\x63\x63\x2f\x42\x63\x63\x63\x63\x63\x63" +
		"\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63\x63"

	reciprocalBits = 18
	endOfBlock     = 0x00
	sixteenZeros   = 0xf0
)

// Encoder writes baseline pictures with Huffman tables made for each. The zero
// value is ready, and keeps its buffer from one picture to the next.
type Encoder struct {
	// symbols holds the first pass: each symbol, then the low byte and, past 8
	// bits, the high byte of its value.
	symbols []byte
	tables  [2]tables // luma, chroma
}

type tables struct {
	steps       [64]byte  // in zigzag order
	reciprocals [64]int32 // likewise
	dc, ac      codeBook
}

// Encode returns a picture of one grey plane, or of Y, Cb and Cr planes, each
// width×height. Quality runs from 50 to 99 as in other encoders.
func (e *Encoder) Encode(planes [][]byte, width, height, quality int) []byte {
	e.symbols = e.symbols[:0]
	e.tables[0].reset(lumaSteps, quality)
	e.tables[1].reset(chromaSteps, quality)
	// In colour an MCU is four blocks of luma, and one of each chroma at half the size.
	side, order := 8, []int{0}
	if len(planes) == 3 {
		side, order = 16, []int{0, 0, 0, 0, 1, 2}
	}
	var (
		b           block
		predictions [3]int32
	)
	for y := 0; y < height; y += side {
		for x := 0; x < width; x += side {
			for i, plane := range order {
				if plane == 0 {
					b.load(planes[0], width, height, x+i%2*8, y+i/2*8)
				} else {
					b.loadHalved(planes[plane], width, height, x, y)
				}
				b.forward()
				e.quantize(&b, &e.tables[min(plane, 1)], &predictions[plane])
			}
		}
	}
	return e.write(len(planes), width, height, order)
}

func (t *tables) reset(steps string, quality int) {
	*t = tables{}
	for k := range t.steps {
		step := max((int(steps[natural[k]])*(200-2*quality)+50)/100, 1)
		t.steps[k], t.reciprocals[k] = byte(step), int32((1<<reciprocalBits+4*step)/(8*step))
	}
}

// load takes the samples from (left, top), repeating the edges of the picture.
func (b *block) load(plane []byte, width, height, left, top int) {
	for y := range 8 {
		row, out := plane[min(top+y, height-1)*width:][:width], (*[8]int32)(b[8*y:])
		if left+8 <= width {
			in := (*[8]byte)(row[left:])
			out[0], out[1], out[2], out[3] = int32(in[0])-128, int32(in[1])-128, int32(in[2])-128, int32(in[3])-128
			out[4], out[5], out[6], out[7] = int32(in[4])-128, int32(in[5])-128, int32(in[6])-128, int32(in[7])-128
			continue
		}
		for x := range out {
			out[x] = int32(row[min(left+x, width-1)]) - 128
		}
	}
}

func (b *block) loadHalved(plane []byte, width, height, left, top int) {
	for y := range 8 {
		upper, lower := plane[min(top+2*y, height-1)*width:], plane[min(top+2*y+1, height-1)*width:]
		for x := range 8 {
			x0, x1 := min(left+2*x, width-1), min(left+2*x+1, width-1)
			b[8*y+x] = (int32(upper[x0])+int32(upper[x1])+int32(lower[x0])+int32(lower[x1])+2)>>2 - 128
		}
	}
}

func (e *Encoder) quantize(b *block, t *tables, prediction *int32) {
	const half = 1 << (reciprocalBits - 1)
	dc := (b[0]*t.reciprocals[0] + half) >> reciprocalBits
	e.record(&t.dc, 0, dc-*prediction)
	*prediction = dc
	last := 0
	for k := 1; k < 64; k++ {
		value := (b[natural[k]&63]*t.reciprocals[k] + half) >> reciprocalBits
		if value == 0 {
			continue
		}
		run := k - last - 1
		for ; run > 15; run -= 16 {
			e.record(&t.ac, sixteenZeros, 0)
		}
		e.record(&t.ac, byte(run<<4), value)
		last = k
	}
	if last < 63 {
		e.record(&t.ac, endOfBlock, 0)
	}
}

func (e *Encoder) record(book *codeBook, symbol byte, value int32) {
	sign := value >> 31
	size := bits.Len32(uint32(value ^ sign - sign))
	symbol |= byte(size)
	value = (value + sign) & (1<<size - 1)
	book.counts[symbol]++
	if e.symbols = append(e.symbols, symbol, byte(value)); size > 8 {
		e.symbols = append(e.symbols, byte(value>>8))
	}
}

func appendSegment(out []byte, marker byte, data ...byte) []byte {
	return append(append(out, 0xff, marker, byte((len(data)+2)>>8), byte(len(data)+2)), data...)
}

func (e *Encoder) write(components, width, height int, order []int) []byte {
	out := appendSegment([]byte{0xff, markerStart}, markerJFIF, []byte("JFIF\x00\x01\x01\x00\x00\x01\x00\x01\x00\x00")...)
	frame := []byte{8, byte(height >> 8), byte(height), byte(width >> 8), byte(width), byte(components)}
	start := []byte{byte(components)}
	var quantizers, codes []byte
	size := 0
	for i := range byte(components) {
		id, sampling := min(i, 1), byte(0x11)
		if i == 0 && components == 3 {
			sampling = 0x22
		}
		frame, start = append(frame, i+1, sampling, id), append(start, i+1, id*0x11)
		if t := &e.tables[id]; i == id {
			quantizers = append(append(quantizers, id), t.steps[:]...)
			codes = t.dc.appendTable(append(codes, id))
			codes = t.ac.appendTable(append(codes, 0x10|id))
			size += t.dc.bytes() + t.ac.bytes()
		}
	}
	out = appendSegment(out, markerQuantizer, quantizers...)
	out = appendSegment(out, markerBaseline, frame...)
	out = appendSegment(out, markerHuffman, codes...)
	out = appendSegment(out, markerScan, append(start, 0, 63, 0)...)

	w := bitWriter{out: slices.Grow(out, size+size/32+16)}
	for symbols := e.symbols; len(symbols) > 0; {
		for _, plane := range order {
			symbols = w.block(symbols, &e.tables[min(plane, 1)])
		}
	}
	w.put(0x7f, 7)
	return append(w.out, 0xff, markerEnd)
}

type bitWriter struct {
	out     []byte
	pending uint32
	count   uint8
}

// put writes up to 16 bits.
func (w *bitWriter) put(value uint32, size uint8) {
	w.pending = w.pending<<(size&31) | value
	for w.count += size; w.count >= 8; w.count -= 8 {
		c := byte(w.pending >> ((w.count - 8) & 31))
		if w.out = append(w.out, c); c == 0xff {
			w.out = append(w.out, 0)
		}
	}
}

// block writes the first block of symbols, and returns the rest.
func (w *bitWriter) block(symbols []byte, t *tables) []byte {
	for book, k := &t.dc, 0; k < 64; book = &t.ac {
		symbol, value := symbols[0], uint32(symbols[1])
		if symbols = symbols[2:]; symbol&15 > 8 {
			value, symbols = value|uint32(symbols[0])<<8, symbols[1:]
		}
		w.put(uint32(book.codes[symbol]), book.lengths[symbol])
		w.put(value, symbol&15)
		if k > 0 && symbol == endOfBlock {
			break
		}
		k += int(symbol>>4) + 1
	}
	return symbols
}
