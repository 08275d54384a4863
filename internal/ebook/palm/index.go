package palm

import (
	"encoding/binary"
	"slices"
)

const (
	indexHeaderSize = 192
	// Offsets within a record have 16 bits, and this leaves room for one more entry or label.
	// libmobi reads only the first record of labels, so that is filled well.
	indexRecordSize = 63_000
)

// Tag describes a field of an index's entries: its number, how many values it
// has, and the bits of an entry's first byte that count how often it is there.
type Tag struct{ Number, Values, Mask byte }

// Index is a table of keyed entries, which must be added in the order of their keys.
type Index struct {
	tags   []Tag
	groups []group
	labels [][]byte
	count  int
}

// A group is the entries of one record.
type group struct {
	data    []byte
	starts  []int
	lastKey string
}

func (g *group) add(key string, rest []byte) {
	g.starts, g.lastKey = append(g.starts, len(g.data)), key
	g.data = append(append(append(g.data, byte(len(key))), key...), rest...)
}

// NewIndex starts an index whose entries have these fields.
func NewIndex(tags ...Tag) *Index { return &Index{tags: tags} }

// Label stores a short text, and returns the value that stands for it.
func (x *Index) Label(text string) int64 {
	const longest = 2000
	if len(x.labels) == 0 || len(x.labels[len(x.labels)-1]) > indexRecordSize {
		x.labels = append(x.labels, nil)
	}
	last := len(x.labels) - 1
	label := int64(last)<<16 | int64(len(x.labels[last]))
	text = cutAtRune(text, longest)
	x.labels[last] = append(appendNumbers(x.labels[last], int64(len(text))), text...)
	return label
}

// Add appends an entry, with the values of each tag in turn: none for one that it lacks.
func (x *Index) Add(key string, values ...[]int64) {
	entry := []byte{0}
	for i, tag := range x.tags[:len(values)] {
		lowestBit := tag.Mask & -tag.Mask
		entry[0] |= byte(len(values[i])) / tag.Values * lowestBit
		entry = appendNumbers(entry, values[i]...)
	}
	if last := len(x.groups) - 1; last < 0 || len(x.groups[last].data)+2*len(x.groups[last].starts) > indexRecordSize {
		x.groups = append(x.groups, group{})
	}
	x.groups[len(x.groups)-1].add(key, entry)
	x.count++
}

// Records returns one record that describes the rest, then the entries, then
// their labels. An empty index has none.
func (x *Index) Records() [][]byte {
	if x.count == 0 {
		return nil
	}
	records := [][]byte{nil}
	var summary group
	for _, g := range x.groups {
		record := g.record(nil)
		SetFields(record, 12, 1)
		SetFields(record, 28, None, None)
		records = append(records, record)
		summary.add(g.lastKey, binary.BigEndian.AppendUint16(nil, uint16(len(g.starts))))
	}
	table := append([]byte("TAGX"), make([]byte, 8)...)
	for _, tag := range x.tags {
		table = append(table, tag.Number, tag.Values, tag.Mask, 0)
	}
	table = append(table, 0, 0, 0, 1)
	SetFields(table, 4, uint32(len(table)), 1)
	records[0] = summary.record(table)
	SetFields(records[0], 16, 2)
	SetFields(records[0], 28, utf8CodePage, None, uint32(x.count), 0, 0, 0, uint32(len(x.labels)))
	SetFields(records[0], 180, indexHeaderSize)
	for _, labels := range x.labels {
		records = append(records, padded(labels))
	}
	return records
}

// record is a header, a preamble, the entries, and a table of where each starts.
func (g *group) record(preamble []byte) []byte {
	record := padded(slices.Concat([]byte("INDX"), make([]byte, indexHeaderSize-4), preamble, g.data))
	SetFields(record, 4, indexHeaderSize)
	SetFields(record, 20, uint32(len(record)), uint32(len(g.starts)))
	record = append(record, "IDXT"...)
	for _, start := range g.starts {
		record = binary.BigEndian.AppendUint16(record, uint16(indexHeaderSize+len(preamble)+start))
	}
	return padded(record)
}

// appendNumbers writes seven bits to a byte, the highest first, and marks each number's last byte.
func appendNumbers(out []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		for shift := 28; shift > 0; shift -= 7 {
			if n>>shift != 0 {
				out = append(out, byte(n>>shift)&0x7f)
			}
		}
		out = append(out, byte(n)|0x80)
	}
	return out
}

func cutAtRune(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	for limit > 0 && text[limit]&0xc0 == 0x80 {
		limit--
	}
	return text[:limit]
}
