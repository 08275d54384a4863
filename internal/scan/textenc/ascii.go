package textenc

// PrintablePrefix returns how many bytes of printable ASCII a text starts with.
// It takes eight at a time, as most texts have little else.
func PrintablePrefix[T string | []byte](text T) int {
	const ones = 0x0101010101010101
	size := 0
	for ; size+8 <= len(text); size += 8 {
		b := text[size : size+8]
		eight := uint64(b[0]) | uint64(b[1])<<8 | uint64(b[2])<<16 | uint64(b[3])<<24 | uint64(b[4])<<32 | uint64(b[5])<<40 | uint64(b[6])<<48 | uint64(b[7])<<56
		// A byte's top bit is set by one of the three unless it is from " " to "~".
		if (eight|(eight-' '*ones)|(eight+ones))&(0x80*ones) != 0 {
			break
		}
	}
	for size < len(text) && text[size] >= ' ' && text[size] <= '~' {
		size++
	}
	return size
}
