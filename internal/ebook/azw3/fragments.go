package azw3

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"sort"

	"readersync/internal/ebook/palm"
)

const (
	// maxText is what the records can hold.
	maxText = palm.MaxRecords * palm.RecordSize
	// maxFragments is far more than that much text needs, unless it is deeply nested.
	maxFragments = 200_000
)

func (c *cutter) fragmentsOf(number int) []fragment {
	if number+1 < len(c.files) {
		return c.fragments[c.files[number].firstFragment:c.files[number+1].firstFragment]
	}
	return c.fragments[c.files[number].firstFragment:]
}

// content moves a position from a tag in a skeleton to what that element holds.
func (c *cutter) content(at int64) int64 {
	for c.inner[at] != 0 {
		at = c.inner[at]
	}
	return at
}

// place returns the number of the fragment that holds a position, or follows it, and the offset there.
func (c *cutter) place(at int64) (number, offset int64) {
	i := sort.Search(len(c.fragments)-1, func(i int) bool { return c.fragments[i].end > at })
	return int64(i), max(at-c.fragments[i].start, 0)
}

// copyTo writes each file's skeleton and then its fragments, with placeholders
// replaced in place by link.
func (c *cutter) copyTo(out io.Writer, link func(placeholder []byte)) error {
	in := bufio.NewReaderSize(nil, 2*fragmentSize)
	for number, f := range c.files {
		var parts []span
		from := f.start
		fragments := c.fragmentsOf(number)
		for _, fragment := range fragments {
			parts, from = append(parts, span{from, fragment.start}), fragment.end
		}
		parts = append(parts, span{from, f.end})
		for _, fragment := range fragments {
			parts = append(parts, fragment.span)
		}
		for _, part := range parts {
			in.Reset(c.read(part))
			if err := copyLinked(out, in, part.size(), link); err != nil {
				return err
			}
		}
	}
	return nil
}

func copyLinked(out io.Writer, in *bufio.Reader, size int64, link func(placeholder []byte)) error {
	for size > 0 {
		text, err := in.Peek(int(min(size, int64(in.Size()))))
		if err != nil {
			return err
		}
		for rest := text; ; {
			at := bytes.IndexByte(rest, placeholderMark)
			if at < 0 {
				break
			}
			if rest = rest[at:]; len(rest) < linkSize { // The next round has all of it.
				text = text[:len(text)-len(rest)]
				break
			}
			link(rest[:linkSize])
		}
		if len(text) == 0 {
			return io.ErrUnexpectedEOF
		}
		if _, err := out.Write(text); err != nil {
			return err
		}
		_, _ = in.Discard(len(text)) // The bytes are in the buffer.
		size -= int64(len(text))
	}
	return nil
}

// skeletonIndex gives each file's count of fragments, and its skeleton's start
// and length. Amazon's tool writes each value twice.
func (c *cutter) skeletonIndex() [][]byte {
	index := palm.NewIndex(palm.Tag{Number: 1, Values: 1, Mask: 3}, palm.Tag{Number: 6, Values: 2, Mask: 12})
	for number, f := range c.files {
		size, count := f.size(), int64(0)
		for _, fragment := range c.fragmentsOf(number) {
			size, count = size-fragment.size(), count+1
		}
		index.Add(fmt.Sprintf("SKEL%010d", number), []int64{count, count}, []int64{f.start, size, f.start, size})
	}
	return index.Records()
}

// fragmentIndex is keyed by where each fragment is put back. It gives the
// element that it belongs to, its file, its number, and its start among that
// file's fragments and length.
func (c *cutter) fragmentIndex() [][]byte {
	index := palm.NewIndex(palm.Tag{Number: 2, Values: 1, Mask: 1}, palm.Tag{Number: 3, Values: 1, Mask: 2},
		palm.Tag{Number: 4, Values: 1, Mask: 4}, palm.Tag{Number: 6, Values: 2, Mask: 8})
	for number, f := range c.files {
		var start int64
		for i, fragment := range c.fragmentsOf(number) {
			relation := "P"
			if fragment.after {
				relation = "S"
			}
			selector := index.Label(relation + "-//*[@aid='" + base32(fragment.aid, 1) + "']")
			index.Add(fmt.Sprintf("%010d", fragment.start),
				[]int64{selector}, []int64{int64(number)}, []int64{int64(f.firstFragment + i)}, []int64{start, fragment.size()})
			start += fragment.size()
		}
	}
	return index.Records()
}
