package jfif

import "context"

// maxScans bounds the time: each scan may visit every block for a few bytes.
const maxScans = 100

// output is how one component is delivered.
type output struct {
	size  int // samples along a block's side: 1, 2, 4 or 8; 0 if it is not wanted
	emit  func(row []byte)
	strip []byte // one row of MCUs
	rows  int    // still to emit

	store
}

// Want asks for a component, shrunk as far as leaves it width×height, and
// returns the size that it will have.
func (d *Decoder) Want(index, width, height int) (gotWidth, gotHeight int) {
	c := &d.components[index]
	for c.size = 8; c.size > 1 && c.width*c.size/16 >= width && c.height*c.size/16 >= height; {
		c.size /= 2
	}
	c.rows = ceilDiv(c.height*c.size, 8)
	return ceilDiv(c.width*c.size, 8), c.rows
}

// Memory returns how many bytes Decode will allocate for the wanted components.
func (d *Decoder) Memory() int64 {
	var total int64
	for i := range d.components {
		c := &d.components[i]
		total += int64(d.stride(c) * c.down * c.size)
		if d.progressive && c.size > 0 {
			total += d.blocks(c) * int64(8+2*c.size*c.size)
		}
	}
	return total
}

func (d *Decoder) stride(c *component) int { return d.mcusWide * c.across * c.size }

func (d *Decoder) blocks(c *component) int64 {
	return int64(d.mcusWide*c.across) * int64(d.mcusHigh*c.down)
}

// Decode gives each wanted component's rows to emit, from the top.
func (d *Decoder) Decode(ctx context.Context, emit func(component int, row []byte)) error {
	for i := range d.components {
		c := &d.components[i]
		c.emit, c.strip = func(row []byte) { emit(i, row) }, make([]byte, d.stride(c)*c.down*c.size)
		if d.progressive && c.size > 0 {
			c.store = newStore(int(d.blocks(c)), c.size)
		}
	}
	for range maxScans {
		s := scan{Decoder: d}
		if err := d.readSegment(s.parse); err != nil {
			return err
		}
		if err := s.run(ctx); err != nil {
			return err
		}
		if !d.progressive && d.allScanned() {
			return nil
		}
		marker, err := d.readTables()
		switch {
		case err != nil:
			return err
		case marker == markerEnd && d.allScanned():
			return d.emitStored(ctx)
		case marker == markerEnd:
			return ErrDamaged
		}
	}
	return ErrDamaged
}

func (d *Decoder) allScanned() bool {
	for i := range d.components {
		if !d.components[i].scanned {
			return false
		}
	}
	return true
}

// flush emits the first rows of the strip.
func (d *Decoder) flush(c *component, rows int) {
	stride, width := d.stride(c), ceilDiv(c.width*c.size, 8)
	for y := 0; y < rows && c.rows > 0; y, c.rows = y+1, c.rows-1 {
		c.emit(c.strip[y*stride:][:width])
	}
}

// A scan is one pass over the blocks of some components.
type scan struct {
	*Decoder
	members     []*component
	first, last uint // the coefficients that it carries
	refining    bool
	shift       uint
	emptyBlocks int32 // what is left of a run of blocks with no new coefficient
	block       block
}

func (s *scan) parse(data []byte) error {
	if len(data) < 6 || len(data) != 4+2*int(data[0]) {
		return ErrDamaged
	}
	tail := data[len(data)-3:]
	s.first, s.last = 0, 63
	if s.progressive {
		s.first, s.last, s.refining, s.shift = uint(tail[0]), uint(tail[1]), tail[2]>>4 != 0, uint(tail[2]&15)
		if s.first > s.last || s.last > 63 || s.first == 0 && s.last != 0 || s.first > 0 && data[0] != 1 {
			return ErrDamaged
		}
	}
	var taken [4]bool
	for fields := data[1 : len(data)-3]; len(fields) > 0; fields = fields[2:] {
		i := 0
		for i < len(s.components) && (s.components[i].id != fields[0] || taken[i]) {
			i++
		}
		if i == len(s.components) || fields[1]&^0x33 != 0 {
			return ErrDamaged
		}
		c := &s.components[i]
		c.dc, c.ac = s.dc[fields[1]>>4], s.ac[fields[1]&3]
		if c.dc == nil && s.first == 0 && !s.refining || c.ac == nil && s.last > 0 || c.scanned && !s.progressive {
			return ErrDamaged
		}
		taken[i], c.scanned, c.prediction = true, true, 0
		s.members = append(s.members, c)
	}
	return nil
}

func (s *scan) run(ctx context.Context) error {
	wide, high, alone := s.mcusWide, s.mcusHigh, len(s.members) == 1
	if c := s.members[0]; alone {
		if c.size == 0 && s.progressive {
			return nil // The search for the next marker skips it.
		}
		wide, high = ceilDiv(c.width, 8), ceilDiv(c.height, 8)
	}
	untilRestart := s.interval
	for y := range high {
		if err := ctx.Err(); err != nil {
			return err
		}
		for x := range wide {
			if s.interval > 0 && untilRestart == 0 {
				if err := s.restart(); err != nil {
					return err
				}
				untilRestart = s.interval
			}
			untilRestart--
			if err := s.mcu(x, y, alone); err != nil {
				return err
			}
		}
		for _, c := range s.members {
			if _, down := c.shape(alone); !s.progressive {
				s.flush(c, down*c.size)
			}
		}
	}
	if s.bits.overrun() {
		return ErrDamaged
	}
	return nil
}

// shape is the component's blocks in an MCU: one, if it has the scan to itself.
func (c *component) shape(alone bool) (across, down int) {
	if alone {
		return 1, 1
	}
	return c.across, c.down
}

func (s *scan) restart() error {
	overrun := s.bits.overrun()
	marker, err := s.bits.nextMarker()
	if err == nil && (overrun || marker&^7 != markerRestart) {
		return ErrDamaged
	}
	s.emptyBlocks = 0
	for _, c := range s.members {
		c.prediction = 0
	}
	return err
}

func (s *scan) mcu(x, y int, alone bool) error {
	for _, c := range s.members {
		across, down := c.shape(alone)
		for row := range down {
			for column := x * across; column < (x+1)*across; column++ {
				if err := s.bits.ready(); err != nil {
					return err
				}
				var ok bool
				if s.progressive {
					ok = s.progress(c, (y*down+row)*s.mcusWide*c.across+column)
				} else {
					ok = s.sequential(c, column, row)
				}
				if !ok {
					return ErrDamaged
				}
			}
		}
	}
	return nil
}

func (s *scan) predict(c *component) bool {
	size, ok := s.bits.symbol(c.dc)
	c.prediction += s.bits.signed(size & 15)
	return ok && size < 16
}

// sequential decodes a whole block into its place in the strip.
func (s *scan) sequential(c *component, column, row int) bool {
	if !s.predict(c) {
		return false
	}
	bits, table, steps, at := &s.bits, c.ac, &s.quantizers[c.quantizer&3], s.bits.at
	wanted, k := c.size > 1, uint(1)
	for ; k < 64; k++ {
		top := bits.peek(at)
		entry := table.fast[top>>(32-fastBits)]
		if top <<= entry >> 8 & 31; entry == 0 {
			if entry = table.slow(top); entry == 0 {
				return false
			}
			top = bits.peek(at + uint(entry>>8))
		}
		run, size := uint(entry>>4&15), uint(entry&15)
		at += uint(entry>>8) + size
		if size == 0 && run != 15 {
			break
		}
		if k += run; wanted && size != 0 {
			s.block[natural[k&63]&63] = extend(top, size) * steps[k&63]
		}
	}
	bits.at = at
	if c.size > 0 {
		stride := s.stride(c)
		s.block[0] = c.prediction * steps[0]
		s.block.inverse(c.size, k == 1 || !wanted, c.strip[(row*stride+column)*c.size:], stride)
	}
	return k <= 64
}
