package jfif

// natural gives the place in a block, row by row, of each coefficient in zigzag order.
const natural = "\x00\x01\x08\x10\x09\x02\x03\x0a\x11\x18\x20\x19\x12\x0b\x04\x05" +
	"\x0c\x13\x1a\x21\x28\x30\x29\x22\x1b\x14\x0d\x06\x07\x0e\x15\x1c" +
	"\x23\x2a\x31\x38\x39\x32\x2b\x24\x1d\x16\x0f\x17\x1e\x25\x2c\x33" +
	"\x3a\x3b\x34\x2d\x26\x1f\x27\x2e\x35\x3c\x3d\x36\x2f\x37\x3e\x3f"

// The transforms use integers, as the oldest readers are slow with floats.
// cN is sqrt(2)·cos(Nπ/16), with fixBits of fraction.
const (
	fixBits = 13
	c1      = 11363
	c2      = 10703
	c3      = 9633
	c5      = 6436
	c6      = 4433
	c7      = 2260

	// spareBits of fraction are kept between the two passes.
	spareBits  = 2
	firstShift = fixBits - spareBits
	firstRound = 1 << (firstShift - 1)
	lastShift  = fixBits + spareBits + 3
	// lastRound also moves samples from around 0 to around 128.
	lastRound = 1<<(lastShift-1) + 128<<lastShift
)

type block [64]int32

// rotate is the even half's product, the same in both directions.
func rotate(a, b int32) (int32, int32) {
	shared := (a + b) * c6
	return shared + a*(c2-c6), shared - b*(c2+c6)
}

// odd is the odd half's product, the same in both directions, factored as
// Loeffler, Ligtenberg and Moschytz did.
func odd(a, b, c, d int32) (int32, int32, int32, int32) {
	shared := (a + b + c + d) * c3
	ad, bc := (a+d)*(c7-c3), (b+c)*-(c1+c3)
	bd, ac := shared-(b+d)*(c3+c5), shared+(a+c)*(c5-c3)
	return a*(c1+c3-c5-c7) + ad + ac, b*(c1+c3+c5-c7) + bc + bd, c*(c1+c3-c5+c7) + bc + ac, d*(-c1+c3+c5-c7) + ad + bd
}

func clamp(v int32) byte {
	if uint32(v) > 255 {
		return byte(^v >> 31)
	}
	return byte(v)
}

// inverse writes a block as size×size samples, and clears it. Below 8, only the
// lowest frequencies are used, which shrinks the picture for less than nothing.
func (b *block) inverse(size int, flat bool, out []byte, stride int) {
	switch {
	case flat || size == 1:
		level := clamp((b[0]+4)>>3 + 128)
		for y := range size {
			if size == 8 {
				*(*[8]byte)(out[y*stride:]) = [8]byte{level, level, level, level, level, level, level, level}
				continue
			}
			for x := range size {
				out[y*stride+x] = level
			}
		}
	case size == 2:
		top, bottom := b[0]+b[8]+128<<3+4, b[0]-b[8]+128<<3+4
		out[0], out[1] = clamp((top+b[1]+b[9])>>3), clamp((top-b[1]-b[9])>>3)
		out[stride], out[stride+1] = clamp((bottom+b[1]-b[9])>>3), clamp((bottom-b[1]+b[9])>>3)
	case size == 4:
		b.inverse4(out, stride)
	default:
		b.inverse8(out, stride)
	}
	if b[0] = 0; !flat {
		*b = block{}
	}
}

func (b *block) inverse4(out []byte, stride int) {
	for x := range 4 {
		sum, difference := (b[x]+b[16+x])<<fixBits+firstRound, (b[x]-b[16+x])<<fixBits+firstRound
		p, q := rotate(b[8+x], b[24+x])
		b[x], b[8+x], b[16+x], b[24+x] = (sum+p)>>firstShift, (difference+q)>>firstShift, (difference-q)>>firstShift, (sum-p)>>firstShift
	}
	for y := range 4 {
		r, o := (*[4]int32)(b[8*y:]), (*[4]byte)(out[y*stride:])
		sum, difference := (r[0]+r[2])<<fixBits+lastRound, (r[0]-r[2])<<fixBits+lastRound
		p, q := rotate(r[1], r[3])
		o[0], o[1], o[2], o[3] = clamp((sum+p)>>lastShift), clamp((difference+q)>>lastShift), clamp((difference-q)>>lastShift), clamp((sum-p)>>lastShift)
	}
}

func (b *block) inverse8(out []byte, stride int) {
	for x := range 8 {
		if b[8+x]|b[16+x]|b[24+x]|b[32+x]|b[40+x]|b[48+x]|b[56+x] == 0 {
			v := b[x] << spareBits
			b[x], b[8+x], b[16+x], b[24+x], b[32+x], b[40+x], b[48+x], b[56+x] = v, v, v, v, v, v, v, v
			continue
		}
		o0, o1, o2, o3 := odd(b[8+x], b[24+x], b[40+x], b[56+x])
		sum, difference := (b[x]+b[32+x])<<fixBits+firstRound, (b[x]-b[32+x])<<fixBits+firstRound
		p, q := rotate(b[16+x], b[48+x])
		b[x], b[56+x] = (sum+p+o0)>>firstShift, (sum+p-o0)>>firstShift
		b[8+x], b[48+x] = (difference+q+o1)>>firstShift, (difference+q-o1)>>firstShift
		b[16+x], b[40+x] = (difference-q+o2)>>firstShift, (difference-q-o2)>>firstShift
		b[24+x], b[32+x] = (sum-p+o3)>>firstShift, (sum-p-o3)>>firstShift
	}
	for y := range 8 {
		r, o := (*[8]int32)(b[8*y:]), (*[8]byte)(out[y*stride:])
		o0, o1, o2, o3 := odd(r[1], r[3], r[5], r[7])
		sum, difference := (r[0]+r[4])<<fixBits+lastRound, (r[0]-r[4])<<fixBits+lastRound
		p, q := rotate(r[2], r[6])
		o[0], o[7] = clamp((sum+p+o0)>>lastShift), clamp((sum+p-o0)>>lastShift)
		o[1], o[6] = clamp((difference+q+o1)>>lastShift), clamp((difference+q-o1)>>lastShift)
		o[2], o[5] = clamp((difference-q+o2)>>lastShift), clamp((difference-q-o2)>>lastShift)
		o[3], o[4] = clamp((sum-p+o3)>>lastShift), clamp((sum-p-o3)>>lastShift)
	}
}

// forward turns samples around 0 into coefficients, 8 times too large.
func (b *block) forward() {
	var turned block
	b.forwardRows(&turned, firstShift)
	turned.forwardRows(b, fixBits+spareBits)
}

// forwardRows transforms each row into a column of out.
func (b *block) forwardRows(out *block, shift uint) {
	shift &= 31
	round := int32(1) << shift >> 1
	for y := range 8 {
		r := (*[8]int32)(b[8*y:])
		o1, o3, o5, o7 := odd(r[0]-r[7], r[1]-r[6], r[2]-r[5], r[3]-r[4])
		out[8+y], out[24+y], out[40+y], out[56+y] = (o1+round)>>shift, (o3+round)>>shift, (o5+round)>>shift, (o7+round)>>shift
		s0, s1, s2, s3 := r[0]+r[7], r[1]+r[6], r[2]+r[5], r[3]+r[4]
		p, q := rotate(s0-s3, s1-s2)
		out[y], out[32+y] = ((s0+s3+s1+s2)<<fixBits+round)>>shift, ((s0+s3-s1-s2)<<fixBits+round)>>shift
		out[16+y], out[48+y] = (p+round)>>shift, (q+round)>>shift
	}
}
