// Package fat finds the files that a power cut has broken on a FAT32 volume. It
// reads the disk itself, and never writes to it. The file system cannot be
// asked: Linux turns the volume read-only when it meets a broken chain of
// clusters, and deleting a file frees its chain even if another file has it too.
package fat

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf16"
)

const (
	blockSize    = 4096
	entrySize    = 32
	firstCluster = 2
	clusterMask  = 0x0fffffff
	endOfChain   = 0x0ffffff8
	maxDepth     = 32

	unusedEntry, deletedEntry, lastNamePart = 0, 0xe5, 0x40
	isLabel, isFolder, isNamePart           = 0x08, 0x10, 0x0f
)

var errNotFAT32 = errors.New("the volume is not FAT32")

// Fault is a file or a folder whose chain is short, leads to a free cluster, or is shared.
type Fault struct {
	// Name is slash-separated, from the top of the volume.
	Name   string
	Folder bool
	// Readable is how much of it can be read without meeting the break.
	Readable int64
}

type volume struct {
	disk                         io.ReaderAt
	tableAt, dataAt, clusterSize int64
	clusters                     uint32
	skip                         string

	// block is the part of the table that was read last.
	block   []byte
	blockAt int64
	// taken has a bit for each cluster that the walk has met, and shared holds those met twice.
	taken  []byte
	shared map[uint32]bool
	faults []Fault
	err    error
}

// Faults walks every folder of a volume but the one named skip.
func Faults(disk io.ReaderAt, skip string) ([]Fault, error) {
	v := &volume{disk: disk, skip: skip, block: make([]byte, blockSize), blockAt: -1, shared: map[uint32]bool{}}
	boot := v.read(make([]byte, blockSize), 0)
	sector, tableSectors := int64(u16(boot[11:])), int64(u32(boot[36:]))
	v.tableAt, v.clusterSize = int64(u16(boot[14:]))*sector, int64(boot[13])*sector
	v.dataAt = v.tableAt + int64(boot[16])*tableSectors*sector
	dataSize := int64(u32(boot[32:]))*sector - v.dataAt
	if v.clusterSize == 0 || sector%512 != 0 || u16(boot[22:]) != 0 || dataSize <= 0 {
		return nil, errors.Join(errNotFAT32, v.err)
	}
	v.clusters = uint32(min(dataSize/v.clusterSize+firstCluster, tableSectors*sector/4, endOfChain))
	// Only a second walk knows that the first user of a shared cluster is one.
	for walk := 0; walk == 0 || walk == 1 && len(v.shared) > 0; walk++ {
		v.taken, v.faults = make([]byte, v.clusters/8+1), nil
		v.visitFolder("", u32(boot[44:]))
	}
	return v.faults, v.err
}

func (v *volume) read(data []byte, at int64) []byte {
	if v.err == nil {
		_, v.err = v.disk.ReadAt(data, at)
	}
	return data
}

func (v *volume) next(cluster uint32) uint32 {
	at := v.tableAt + int64(cluster)*4
	if start := at - at%blockSize; start != v.blockAt {
		v.block, v.blockAt = v.read(v.block, start), start
	}
	return u32(v.block[at-v.blockAt:]) & clusterMask
}

func (v *volume) inUse(cluster uint32) bool {
	return cluster >= firstCluster && cluster < v.clusters && v.next(cluster) != 0
}

// follow visits a chain's clusters, up to one that is free or has been met before.
func (v *volume) follow(cluster uint32, visit func(cluster uint32)) (sound bool) {
	sound = cluster < endOfChain
	for cluster < endOfChain {
		if !v.inUse(cluster) {
			return false
		}
		bit := byte(1) << (cluster % 8)
		if v.taken[cluster/8]&bit != 0 {
			v.shared[cluster] = true
			return false
		}
		v.taken[cluster/8] |= bit
		sound = sound && !v.shared[cluster]
		visit(cluster)
		cluster = v.next(cluster)
	}
	return sound
}

func (v *volume) visitFile(name string, first uint32, size int64) {
	var length int64
	sound := first == 0 || v.follow(first, func(uint32) { length += v.clusterSize })
	if sound && length >= size {
		return
	}
	// A shared chain is as readable for its second user as for its first.
	length = 0
	for cluster := first; length < size && v.inUse(cluster); cluster = v.next(cluster) {
		length += v.clusterSize
	}
	if length == 0 && first >= firstCluster && first < v.clusters {
		length = v.clusterSize // The entry itself leads to the first, free or not.
	}
	if length < size {
		size = length - length%blockSize // The kernel reads whole pages.
	}
	v.faults = append(v.faults, Fault{Name: name, Readable: size})
}

func (v *volume) visitFolder(name string, first uint32) {
	var chain []uint32
	if !v.follow(first, func(cluster uint32) { chain = append(chain, cluster) }) {
		v.faults = append(v.faults, Fault{Name: name, Folder: true})
	}
	if strings.EqualFold(name, v.skip) && name != "" || strings.Count(name, "/") > maxDepth {
		return
	}
	var long []byte
	block := make([]byte, min(v.clusterSize, blockSize))
	for _, cluster := range chain {
		for at := int64(0); at < v.clusterSize && v.err == nil; at += int64(len(block)) {
			for entry := range slices.Chunk(v.read(block, v.dataAt+int64(cluster-firstCluster)*v.clusterSize+at), entrySize) {
				if entry[0] == unusedEntry {
					return
				}
				long = v.visitEntry(name, entry, long)
			}
		}
	}
}

// visitEntry takes the long name gathered so far, and returns it for the next entry.
func (v *volume) visitEntry(folder string, entry, long []byte) []byte {
	attributes := entry[11]
	switch {
	case entry[0] == deletedEntry:
		return nil
	case attributes == isNamePart:
		if entry[0]&lastNamePart != 0 {
			long = nil
		}
		return slices.Concat(entry[1:11], entry[14:26], entry[28:32], long)
	case entry[0] == '.' || attributes&isLabel != 0:
		return nil
	}
	name, first := strings.TrimPrefix(folder+"/"+entryName(entry, long), "/"), uint32(u16(entry[20:]))<<16|uint32(u16(entry[26:]))
	if attributes&isFolder != 0 {
		v.visitFolder(name, first)
	} else {
		v.visitFile(name, first, int64(u32(entry[28:])))
	}
	return nil
}

// entryName gives a short name in lower case, which FAT takes for the same.
func entryName(entry, long []byte) string {
	if long == nil {
		stem, extension := strings.TrimRight(string(entry[:8]), " "), strings.TrimRight(string(entry[8:11]), " ")
		return strings.ToLower(strings.TrimSuffix(stem+"."+extension, "."))
	}
	var units []uint16
	for ; len(long) > 0 && u16(long) != 0; long = long[2:] {
		units = append(units, u16(long))
	}
	return string(utf16.Decode(units))
}

func u16(b []byte) uint16 { return binary.LittleEndian.Uint16(b) }
func u32(b []byte) uint32 { return binary.LittleEndian.Uint32(b) }
