package main

import (
	"bytes"
	"image"
	"image/jpeg"
	"math/rand/v2"
	"strings"
)

// prose is words of natural lengths, in sentences.
func prose(seed uint64, words int) string {
	random := rand.New(rand.NewPCG(seed, 1))
	vocabulary := strings.Fields("the of and a to in harbour council said on winter that ferry for weather is was new road by with town evening " +
		"their from library morning after people over bridge would between season report market children across river")
	var text strings.Builder
	for i := range words {
		text.WriteString(vocabulary[random.IntN(len(vocabulary))])
		if i%15 == 14 {
			text.WriteByte('.')
		}
		text.WriteByte(' ')
	}
	return text.String()
}

// photo has detail at every scale, down to grain, so that it compresses about
// as a photograph does: some 2 bits a pixel at quality 85.
func photo(seed uint64, width, height int) []byte {
	const side = 256
	random := rand.New(rand.NewPCG(seed, 2))
	var lattice [side * side]int
	for i := range lattice {
		lattice[i] = random.IntN(256) - 128
	}
	// noise is smooth over 1<<shift pixels.
	noise := func(x, y, shift int) int {
		at := func(dx, dy int) int { return lattice[(y>>shift+dy+shift*31)%side*side+(x>>shift+dx)%side] }
		step := 1 << shift
		fx, fy := x%step, y%step
		return ((at(0, 0)*(step-fx)+at(1, 0)*fx)*(step-fy) + (at(0, 1)*(step-fx)+at(1, 1)*fx)*fy) >> (2 * shift)
	}
	picture := image.NewYCbCr(image.Rect(0, 0, width, height), image.YCbCrSubsampleRatio420)
	for y := range height {
		for x := range width {
			picture.Y[picture.YOffset(x, y)] = uint8(128 + noise(x, y, 8)/2 + noise(x, y, 5)/4 + noise(x, y, 2)/7 + noise(x, y, 0)/16)
			if x%2+y%2 == 0 {
				at := picture.COffset(x, y)
				picture.Cb[at], picture.Cr[at] = uint8(128+noise(x, y, 7)/4), uint8(128+noise(x, y, 6)/5)
			}
		}
	}
	var out bytes.Buffer
	_ = jpeg.Encode(&out, picture, &jpeg.Options{Quality: 85}) // A buffer takes every write.
	return out.Bytes()
}
