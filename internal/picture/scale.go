package picture

// unitBits is the precision of a source pixel's share in a fitted one.
const (
	unitBits = 12
	unit     = 1 << unitBits
)

// A scaler averages rows, as they come, into a plane of another size. Each
// fitted pixel is the mean of the area that it covers, so thin lines stay.
type scaler struct {
	from, to size
	out      []byte // the rows that are still to fill
	row      int    // of the source, to come next
	filled   int    // the share of the next fitted row that sums holds
	sums     []uint32

	taps    int
	starts  []int32  // the first source pixel under each fitted one
	weights []uint16 // taps for each
}

// edge is where source pixel i begins, in units of a fitted pixel's side.
func edge(i, from, to int) int { return int(int64(i) * int64(to) * unit / int64(from)) }

func newScaler(from, to size, out []byte) *scaler {
	s := &scaler{from: from, to: to, out: out}
	if from == to {
		return s
	}
	s.taps = max((from.width+to.width-1)/to.width+1, 3)
	s.sums, s.starts, s.weights = make([]uint32, from.width+s.taps), make([]int32, to.width), make([]uint16, to.width*s.taps)
	for x := range to.width {
		start := int(int64(x) * int64(from.width) / int64(to.width))
		s.starts[x] = int32(start)
		for t := range s.taps {
			left, right := edge(start+t, from.width, to.width), edge(start+t+1, from.width, to.width)
			s.weights[x*s.taps+t] = uint16(max(min(right, (x+1)*unit)-max(left, x*unit), 0))
		}
	}
	return s
}

// scalerMemory is what a scaler allocates, at most.
func scalerMemory(from, to size) int64 { return int64(8*from.width + 12*to.width) }

func (s *scaler) add(row []byte) {
	if s.from == s.to {
		s.out = s.out[copy(s.out, row):]
		return
	}
	left := edge(s.row+1, s.from.height, s.to.height) - edge(s.row, s.from.height, s.to.height)
	s.row++
	for sums := s.sums[:len(row)]; left > 0; {
		share := min(left, unit-s.filled)
		if s.filled == 0 {
			setScaled(sums, row, uint32(share))
		} else {
			addScaled(sums, row, uint32(share))
		}
		left, s.filled = left-share, (s.filled+share)%unit
		if s.filled == 0 {
			s.emit(s.out[:s.to.width])
			s.out = s.out[s.to.width:]
		}
	}
}

// setScaled and addScaled take four pixels at a time, which the compiler does not do by itself.
func setScaled(sums []uint32, row []byte, share uint32) {
	for ; len(row) >= 4 && len(sums) >= 4; sums, row = sums[4:], row[4:] {
		sums[0], sums[1], sums[2], sums[3] = uint32(row[0])*share, uint32(row[1])*share, uint32(row[2])*share, uint32(row[3])*share
	}
	for x, value := range row {
		sums[x] = uint32(value) * share
	}
}

func addScaled(sums []uint32, row []byte, share uint32) {
	for ; len(row) >= 4 && len(sums) >= 4; sums, row = sums[4:], row[4:] {
		sums[0] += uint32(row[0]) * share
		sums[1] += uint32(row[1]) * share
		sums[2] += uint32(row[2]) * share
		sums[3] += uint32(row[3]) * share
	}
	for x, value := range row {
		sums[x] += uint32(value) * share
	}
}

func (s *scaler) emit(out []byte) {
	const half = unit * unit / 2
	sums, weights, starts := s.sums, s.weights, s.starts[:len(out)]
	if s.taps == 3 { // as for every JPEG, which comes at less than twice the size
		for x, start := range starts {
			in, w := (*[3]uint32)(sums[start:start+3]), (*[3]uint16)(weights[3*x:3*x+3])
			out[x] = byte((in[0]*uint32(w[0]) + in[1]*uint32(w[1]) + in[2]*uint32(w[2]) + half) >> (2 * unitBits))
		}
		return
	}
	for x, start := range starts {
		total := uint32(half)
		for t, weight := range weights[x*s.taps:][:s.taps] {
			total += sums[int(start)+t] * uint32(weight)
		}
		out[x] = byte(total >> (2 * unitBits))
	}
}
