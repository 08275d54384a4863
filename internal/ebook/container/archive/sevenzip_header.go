package archive

import (
	"math/bits"
	"unicode/utf16"
)

// The tags of a 7z header's sections.
const (
	tagEnd           = 0x00
	tagHeader        = 0x01
	tagMainStreams   = 0x04
	tagFiles         = 0x05
	tagPackInfo      = 0x06
	tagUnpackInfo    = 0x07
	tagSubStreams    = 0x08
	tagSize          = 0x09
	tagCRC           = 0x0a
	tagFolder        = 0x0b
	tagUnpackSize    = 0x0c
	tagStreamCount   = 0x0d
	tagEmptyStream   = 0x0e
	tagEmptyFile     = 0x0f
	tagName          = 0x11
	tagAttributes    = 0x15
	tagEncodedHeader = 0x17
)

// maxCoders is the most steps, and streams of a step, that 7-Zip itself uses.
const maxCoders = 8

// A folder is a run of members that were compressed together.
type folder struct {
	coders               []coder
	packedAt, packedSize int64
	size                 int64
	checksum             checksum
	streams              []stream

	packedStreams int
	bound         []bool // for each output, whether it feeds another coder
}

// A stream is one member's share of its folder.
type stream struct {
	folder       *folder
	offset, size int64
	checksum     checksum
}

type checksum struct {
	known bool
	crc   uint32
}

type entry struct {
	name           string
	empty, regular bool
}

// number reads a number whose first byte says how many more follow.
func (f *fields) number() int64 {
	first := uint8(f.fixed(1))
	extra := bits.LeadingZeros8(^first)
	return f.size(uint64(f.fixed(int64(extra))) | uint64(first&(0x7f>>extra))<<(8*extra))
}

func (f *fields) count(limit int, past error) int {
	n := f.number()
	if n > int64(limit) {
		f.fail(past)
		return 0
	}
	return int(n)
}

// has consumes the tag if it comes next.
func (f *fields) has(tag byte) bool {
	return len(f.data) > 0 && f.data[0] == tag && f.take(1) != nil
}

func (f *fields) expect(tag byte) {
	if !f.has(tag) {
		f.fail(errDamaged)
	}
}

func (f *fields) flags(n int) []bool {
	flags := make([]bool, n)
	for i, packed := 0, f.take(int64(n+7)/8); i < n && packed != nil; i++ {
		flags[i] = packed[i/8]&(0x80>>(i%8)) != 0
	}
	return flags
}

// defined reads which of n items have a value.
func (f *fields) defined(n int) func(int) bool {
	if f.fixed(1) != 0 {
		return func(int) bool { return true }
	}
	flags := f.flags(n)
	return func(i int) bool { return flags[i] }
}

func (f *fields) checksums(n int) []checksum {
	sums := make([]checksum, n)
	if f.has(tagCRC) {
		defined := f.defined(n)
		for i := range sums {
			if defined(i) {
				sums[i] = checksum{true, uint32(f.fixed(4))}
			}
		}
	}
	return sums
}

func (f *fields) contents() (folders []*folder, entries []entry) {
	f.expect(tagHeader)
	if f.has(tagMainStreams) {
		folders = f.streamsInfo()
	}
	if f.has(tagFiles) {
		entries = f.entries()
	}
	f.expect(tagEnd)
	return folders, entries
}

func (f *fields) streamsInfo() []*folder {
	var (
		at          int64
		packedSizes []int64
		folders     []*folder
	)
	if f.has(tagPackInfo) {
		at = sevenZipStart + f.number()
		packedSizes = make([]int64, f.count(MaxMembers, ErrMembers))
		f.expect(tagSize)
		for i := range packedSizes {
			packedSizes[i] = f.number()
		}
		f.checksums(len(packedSizes))
		f.expect(tagEnd)
	}
	if f.has(tagUnpackInfo) {
		folders = f.folders()
	}
	for _, folder := range folders {
		if folder.packedStreams < 1 || folder.packedStreams > len(packedSizes) {
			f.fail(errDamaged)
			return nil
		}
		folder.packedAt, folder.packedSize = at, packedSizes[0]
		for _, size := range packedSizes[:folder.packedStreams] {
			at += size
		}
		packedSizes = packedSizes[folder.packedStreams:]
		folder.streams = []stream{{folder: folder, size: folder.size, checksum: folder.checksum}}
	}
	if f.has(tagSubStreams) {
		f.divide(folders)
	}
	f.expect(tagEnd)
	return folders
}

func (f *fields) folders() []*folder {
	f.expect(tagFolder)
	folders := make([]*folder, f.count(MaxMembers, ErrMembers))
	f.expect(0) // The folders are here, not in another stream.
	for i := range folders {
		folders[i] = f.folder()
	}
	f.expect(tagUnpackSize)
	for _, folder := range folders {
		for _, bound := range folder.bound {
			if size := f.number(); !bound {
				folder.size = size
			}
		}
	}
	for i, sum := range f.checksums(len(folders)) {
		folders[i].checksum = sum
	}
	f.expect(tagEnd)
	return folders
}

func (f *fields) folder() *folder {
	const idSize, manyStreams, hasProperties = 0x0f, 0x10, 0x20
	result := &folder{coders: make([]coder, f.count(maxCoders, errDamaged))}
	inputs, outputs := 0, 0
	for i := range result.coders {
		flags := f.fixed(1)
		result.coders[i].method = string(f.take(flags & idSize))
		in, out := 1, 1
		if flags&manyStreams != 0 {
			in, out = f.count(maxCoders, errDamaged), f.count(maxCoders, errDamaged)
		}
		inputs, outputs = inputs+in, outputs+out
		if flags&hasProperties != 0 {
			result.coders[i].properties = f.take(f.number())
		}
	}
	result.bound = make([]bool, outputs)
	for range outputs - 1 {
		f.number()
		result.bound[f.count(outputs-1, errDamaged)] = true
	}
	if result.packedStreams = inputs - (outputs - 1); result.packedStreams > 1 {
		for range result.packedStreams {
			f.number()
		}
	}
	return result
}

// divide reads how each folder is shared among members.
func (f *fields) divide(folders []*folder) {
	if f.has(tagStreamCount) {
		room := MaxMembers
		for _, folder := range folders {
			if n := f.count(room, ErrMembers); n != 1 {
				folder.streams = make([]stream, n)
			}
			room = max(room-len(folder.streams), 0)
		}
	}
	f.has(tagSize)
	var unchecked []*stream
	for _, folder := range folders {
		var offset int64
		for i := range folder.streams {
			s := &folder.streams[i]
			s.folder, s.offset, s.size = folder, offset, folder.size-offset
			if i < len(folder.streams)-1 {
				s.size = f.number()
			}
			if offset += s.size; offset > folder.size {
				f.fail(errDamaged)
			}
			if !s.checksum.known {
				unchecked = append(unchecked, s)
			}
		}
	}
	for i, sum := range f.checksums(len(unchecked)) {
		unchecked[i].checksum = sum
	}
	f.expect(tagEnd)
}

func (f *fields) entries() []entry {
	entries := make([]entry, f.count(MaxMembers, ErrMembers))
	for i := range entries {
		entries[i].regular = true
	}
	var (
		empty []*entry
		seen  [tagAttributes + 1]bool
	)
	for f.err == nil && !f.has(tagEnd) {
		tag := f.number()
		property := &fields{data: f.take(f.number())}
		if tag > tagAttributes || seen[tag] {
			continue
		}
		seen[tag] = true
		switch tag {
		case tagEmptyStream:
			for i, isEmpty := range property.flags(len(entries)) {
				if isEmpty {
					entries[i].empty, entries[i].regular = true, false
					empty = append(empty, &entries[i])
				}
			}
		case tagEmptyFile:
			for i, isFile := range property.flags(len(empty)) {
				empty[i].regular = isFile
			}
		case tagName:
			property.names(entries)
		case tagAttributes:
			property.markLinks(entries)
		}
		if property.err != nil {
			f.fail(property.err)
		}
	}
	return entries
}

func (f *fields) names(entries []entry) {
	f.expect(0)
	var name []uint16
	for i := range entries {
		name = name[:0]
		for unit := f.fixed(2); unit != 0; unit = f.fixed(2) {
			if len(name) < MaxName {
				name = append(name, uint16(unit))
			}
		}
		entries[i].name = string(utf16.Decode(name))
	}
}

func (f *fields) markLinks(entries []entry) {
	const hasUnixMode, typeMask, linkType = 0x8000, 0xf000, 0xa000
	defined := f.defined(len(entries))
	f.expect(0)
	for i := range entries {
		if !defined(i) {
			continue
		}
		if attributes := f.fixed(4); attributes&hasUnixMode != 0 && attributes>>16&typeMask == linkType {
			entries[i].regular = false
		}
	}
}
