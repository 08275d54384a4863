package picture

import "math"

const (
	// A photo may take this many bits a pixel in grey, and a quarter more in
	// colour. What goes beyond is grain and foliage, finer than e-ink shows.
	budgetBits = 0.66
	// smallPhoto is the size below which there is nothing worth saving.
	smallPhoto    = 48 << 10
	lowestQuality = 25
	// A JPEG's size falls about as this power of its quantisers' coarseness.
	sizeExponent = 0.75
)

// withinBudget encodes a photo once more, coarser, if it came out large.
func withinBudget(data []byte, pixels int, colour bool, encode func(quality int) []byte) []byte {
	budget := float64(pixels) * budgetBits / 8
	if colour {
		budget *= 1.25
	}
	excess := float64(len(data)) / max(budget, smallPhoto)
	if excess <= 1 {
		return data
	}
	// The encoder's quantisers are in proportion to 100 less the quality.
	coarseness := (100 - photoQuality) * math.Pow(excess, 1/sizeExponent)
	return encode(max(100-int(math.Ceil(coarseness)), lowestQuality))
}
