package jfif

import "sort"

// codeBook is a Huffman code fitted to one picture's symbols.
type codeBook struct {
	counts  [256]int32
	lengths [256]uint8
	codes   [256]uint16
}

// appendTable makes the code and appends it as a DHT segment holds it.
func (b *codeBook) appendTable(out []byte) []byte {
	// Flattening the counts shortens the longest code.
	for flatten := 0; !b.measure(flatten); {
		flatten++
	}
	perLength := len(out)
	out = append(out, make([]byte, 16)...)
	code := uint16(0)
	for length := range 16 {
		for symbol, has := range b.lengths {
			if int(has) == length+1 {
				b.codes[symbol] = code
				code++
				out[perLength+length]++
				out = append(out, byte(symbol))
			}
		}
		code <<= 1
	}
	return out
}

// measure sets the lengths, and reports whether all are within 16 bits.
func (b *codeBook) measure(flatten int) bool {
	type node struct {
		weight         int32
		symbol, parent int16
	}
	// The lightest leaf is no symbol. It takes the code of all ones, which is forbidden.
	nodes := make([]node, 1, 2*(len(b.counts)+1))
	for symbol, count := range b.counts {
		if count > 0 {
			nodes = append(nodes, node{weight: count>>flatten + 1, symbol: int16(symbol)})
		}
	}
	sort.Slice(nodes, func(i, j int) bool { return nodes[i].weight < nodes[j].weight })
	leaves := len(nodes)
	// Leaves and joined nodes are each in order, so the lightest is first in one of them.
	for leaf, joined := 0, leaves; len(nodes) < 2*leaves-1; {
		var weight int32
		for range 2 {
			next := &joined
			if leaf < leaves && (joined == len(nodes) || nodes[leaf].weight <= nodes[joined].weight) {
				next = &leaf
			}
			weight += nodes[*next].weight
			nodes[*next].parent = int16(len(nodes))
			*next++
		}
		nodes = append(nodes, node{weight: weight})
	}
	for _, leaf := range nodes[1:leaves] {
		length := uint8(0)
		for n := leaf; n.parent != 0; n = nodes[n.parent] {
			length++
		}
		if b.lengths[leaf.symbol] = length; length > 16 {
			return false
		}
	}
	return true
}

// bytes is the room that the symbols and their values will take.
func (b *codeBook) bytes() int {
	total := 0
	for symbol, count := range b.counts {
		total += int(count) * (int(b.lengths[symbol]) + symbol&15)
	}
	return total / 8
}
