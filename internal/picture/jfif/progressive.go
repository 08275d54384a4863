package jfif

import (
	"context"
	"math/bits"
)

// store holds a progressive picture's coefficients until its last scan. Only
// those that the shrunken picture needs are kept. Of the others, a refining
// scan needs to know no more than which are not zero.
type store struct {
	nonZero []uint64 // for each block, by zigzag order
	kept    []int16  // size×size for each block
	slots   [64]int8 // where in a block's share each coefficient is kept, or -1
}

func newStore(blocks, size int) store {
	s := store{nonZero: make([]uint64, blocks), kept: make([]int16, blocks*size*size)}
	for k := range s.slots {
		s.slots[k] = -1
		if x, y := int(natural[k]%8), int(natural[k]/8); x < size && y < size {
			s.slots[k] = int8(y*size + x)
		}
	}
	return s
}

func (c *component) share(index int) []int16 {
	return c.kept[index*c.size*c.size:][:c.size*c.size]
}

// progress decodes what this scan has for one block.
func (s *scan) progress(c *component, index int) bool {
	switch {
	case s.first > 0 && s.refining:
		return s.refineAC(c, index)
	case s.first > 0:
		return s.firstAC(c, index)
	case s.refining:
		if s.bits.take(1) != 0 && c.size > 0 {
			c.share(index)[0] |= 1 << s.shift
		}
		return true
	}
	ok := s.predict(c)
	if c.size > 0 {
		c.share(index)[0] = int16(c.prediction << s.shift)
	}
	return ok
}

func (c *component) set(index int, k uint, value int32) {
	c.nonZero[index] |= 1 << k
	if slot := c.slots[k]; slot >= 0 {
		c.share(index)[slot] = int16(value)
	}
}

func (s *scan) firstAC(c *component, index int) bool {
	for k := s.first; k <= s.last && s.emptyBlocks == 0; k++ {
		symbol, ok := s.bits.symbol(c.ac)
		run, size := symbol>>4, symbol&15
		switch k += run; {
		case !ok || size != 0 && k > s.last:
			return false
		case size != 0:
			c.set(index, k, s.bits.signed(size)<<s.shift)
		case run != 15:
			s.emptyBlocks = 1<<run + s.bits.take(run)
		}
	}
	s.emptyBlocks = max(s.emptyBlocks-1, 0)
	return true
}

func (s *scan) refineAC(c *component, index int) bool {
	// ahead marks the coefficients of the band that are still to be passed.
	ahead := ^uint64(0) << s.first & (^uint64(0) >> (63 - s.last))
	for ahead != 0 && s.emptyBlocks == 0 {
		symbol, ok := s.bits.symbol(c.ac)
		run, size := symbol>>4, symbol&15
		if !ok || size > 1 {
			return false
		}
		if size == 0 && run != 15 {
			s.emptyBlocks = 1<<run + s.bits.take(run)
			break
		}
		value := s.bits.signed(size) << s.shift
		zeros := ahead &^ c.nonZero[index]
		for range run {
			zeros &= zeros - 1
		}
		passed := ahead & (zeros ^ (zeros - 1))
		s.correct(c, index, passed)
		ahead &^= passed
		if size != 0 {
			if zeros == 0 {
				return false
			}
			c.set(index, uint(bits.TrailingZeros64(zeros)), value)
		}
	}
	s.correct(c, index, ahead)
	s.emptyBlocks = max(s.emptyBlocks-1, 0)
	return true
}

// correct reads one more bit of each of these coefficients that is not zero.
func (s *scan) correct(c *component, index int, among uint64) {
	for left := among & c.nonZero[index]; left != 0; left &= left - 1 {
		if bit, slot := s.bits.take(1), c.slots[bits.TrailingZeros64(left)&63]; slot >= 0 {
			value := &c.share(index)[slot]
			*value += (*value>>15 | 1) * int16(bit<<s.shift)
		}
	}
}

func (d *Decoder) emitStored(ctx context.Context) error {
	var b block
	for i := range d.components {
		c := &d.components[i]
		wide, steps := d.mcusWide*c.across, &d.quantizers[c.quantizer]
		for y := 0; c.rows > 0 && ctx.Err() == nil; y++ {
			for x := range wide {
				share, nonZero := c.share(y*wide+x), c.nonZero[y*wide+x]
				for left := nonZero | 1; left != 0; left &= left - 1 {
					if k := bits.TrailingZeros64(left); c.slots[k] >= 0 {
						b[natural[k]] = int32(share[c.slots[k]]) * steps[k]
					}
				}
				b.inverse(c.size, nonZero == 0, c.strip[x*c.size:], d.stride(c))
			}
			d.flush(c, c.size)
		}
	}
	return ctx.Err()
}
