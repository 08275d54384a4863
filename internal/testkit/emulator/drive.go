package emulator

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf16"

	"readersync/internal/testkit"
)

const sectorSize = 512

// Drive is the image of a reader's FAT32 drive. It shows what has reached the disk.
type Drive struct {
	Image string
	t     testkit.Failer
}

func newDrive(t testkit.Failer, dir string, files Files, megabytes int) Drive {
	t.Helper()
	d, tree := Drive{Image: filepath.Join(dir, "drive.img"), t: t}, filepath.Join(dir, "drive")
	version := "N249000000000,4.1.15,4.38.21908,4.1.15,4.1.15,00000000-0000-0000-0000-000000000376"
	testkit.Must(t, writeTree(tree, Files{".kobo/version": []byte(version)}))
	testkit.Must(t, writeTree(tree, files))
	// Clusters are of 8 KB, or as large as leaves FAT32 its least number of them.
	sectors := 16
	for sectors > 1 && megabytes*2048/sectors < 70_000 {
		sectors /= 2
	}
	testkit.Must(t, run(dir, "mkfs.vfat", "-C", "-F", "32", "-s", fmt.Sprint(sectors), "-n", "KOBOeReader", d.Image, fmt.Sprint(megabytes<<10)))
	// On a drive that has been used, free clusters hold anything but zeros.
	const staleBytes = 12 << 20
	v := d.open()
	d.apply(write{v.dataAt + v.clusterSize, testkit.Noise(1, staleBytes)})
	top, _ := filepath.Glob(filepath.Join(tree, "*"))
	testkit.Must(t, run(dir, "mcopy", slices.Concat([]string{"-s", "-i", d.Image}, top, []string{"::"})...))
	testkit.Must(t, os.RemoveAll(tree))
	return d
}

// Check returns what fsck.vfat finds, or nothing if the drive is sound.
func (d Drive) Check() string {
	if said, err := output("", "fsck.vfat", "-n", d.Image); err != nil {
		return string(said)
	}
	return ""
}

// Repair runs `fsck.vfat -a`, as some readers do when they start, and returns what it said.
func (d Drive) Repair() string {
	said, _ := output("", "fsck.vfat", "-a", d.Image) // It fails whenever it has mended something.
	return string(said)
}

// Files reads every file, each as far as its chain of clusters goes. A name's
// second entry in one folder gets " (twice)" added.
func (d Drive) Files() Files {
	d.t.Helper()
	v, files := d.open(), Files{}
	v.list(v.top, "", func(name string, first, size int64) {
		if _, listed := files[name]; listed {
			name += " (twice)"
		}
		data := v.content(first)
		files[name] = data[:min(int64(len(data)), size)]
	})
	return files
}

// FreeClusters frees the clusters of the files that match a pattern, and leaves
// their entries, as a cut between the two does. They are the next to be used.
func (d Drive) FreeClusters(pattern string) {
	d.t.Helper()
	const nextFreeAt = sectorSize + 492
	v := d.open()
	writes := []write{{nextFreeAt, []byte{2, 0, 0, 0}}}
	v.list(v.top, "", func(name string, first, _ int64) {
		for _, cluster := range v.chain(first) {
			if matches, _ := path.Match(pattern, name); matches {
				at := v.tableAt + 4*cluster
				writes = append(writes, write{at, make([]byte, 4)}, write{at + int64(len(v.table)), make([]byte, 4)})
			}
		}
	})
	if len(writes) == 1 {
		d.t.Fatal("no file on the drive matches " + pattern)
	}
	d.apply(writes...)
}

func (d Drive) open() volume {
	v := volume{Drive: d}
	boot := v.read(0, sectorSize)
	tableSize := number(boot[36:40]) * sectorSize
	v.tableAt, v.clusterSize, v.top = number(boot[14:16])*sectorSize, number(boot[13:14])*sectorSize, number(boot[44:48])
	v.table, v.dataAt = v.read(v.tableAt, tableSize), v.tableAt+number(boot[16:17])*tableSize
	return v
}

func number(littleEndian []byte) int64 {
	var padded [8]byte
	copy(padded[:], littleEndian)
	return int64(binary.LittleEndian.Uint64(padded[:]))
}

// volume reads FAT32 by itself, so that the product's own reader has an independent check.
type volume struct {
	Drive
	table                             []byte
	tableAt, dataAt, clusterSize, top int64
}

func (v volume) read(offset, size int64) []byte {
	image, err := os.Open(v.Image)
	testkit.Must(v.t, err)
	data := make([]byte, size)
	_, err = image.ReadAt(data, offset)
	testkit.Must(v.t, errors.Join(err, image.Close()))
	return data
}

func (v volume) chain(cluster int64) (clusters []int64) {
	for seen := map[int64]bool{}; cluster >= 2 && cluster < int64(len(v.table)/4) && !seen[cluster]; {
		next := number(v.table[cluster*4:][:4]) & 0x0fffffff
		if next == 0 {
			break
		}
		seen[cluster] = true
		clusters, cluster = append(clusters, cluster), next
	}
	return clusters
}

func (v volume) content(first int64) (data []byte) {
	for rest := v.chain(first); len(rest) > 0; {
		run := 1
		for run < len(rest) && rest[run] == rest[0]+int64(run) {
			run++
		}
		data, rest = append(data, v.read(v.dataAt+(rest[0]-2)*v.clusterSize, int64(run)*v.clusterSize)...), rest[run:]
	}
	return data
}

func (v volume) list(cluster int64, folder string, visit func(name string, first, size int64)) {
	const (
		unused, deleted, lastPart     = 0, 0xe5, 0x40
		label, directory, partOfAName = 0x08, 0x10, 0x0f
		deepest                       = 16
	)
	var long []byte
	for entry := range slices.Chunk(v.content(cluster), 32) {
		if entry[0] == unused {
			return
		}
		live, attributes := entry[0] != deleted, entry[11]
		if live && attributes == partOfAName {
			if entry[0]&lastPart != 0 {
				long = nil
			}
			long = slices.Concat(entry[1:11], entry[14:26], entry[28:32], long)
			continue
		}
		name, first := folder+entryName(entry, long), number(entry[20:22])<<16|number(entry[26:28])
		long = nil
		switch {
		case !live || entry[0] == '.' || attributes&label != 0:
		case attributes&directory == 0:
			visit(name, first, number(entry[28:32]))
		case strings.Count(name, "/") < deepest:
			v.list(first, name+"/", visit)
		}
	}
}

func entryName(entry, long []byte) string {
	var units []uint16
	for unit := range slices.Chunk(long, 2) {
		units = append(units, binary.LittleEndian.Uint16(unit))
	}
	if name, _, _ := strings.Cut(string(utf16.Decode(units)), "\x00"); name != "" {
		return name
	}
	part := func(text []byte, lowerCaseFlag byte) string {
		if entry[12]&lowerCaseFlag != 0 {
			return strings.ToLower(strings.TrimRight(string(text), " "))
		}
		return strings.TrimRight(string(text), " ")
	}
	return strings.TrimSuffix(part(entry[:8], 0x08)+"."+part(entry[8:11], 0x10), ".")
}
