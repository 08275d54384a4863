package emulator

import (
	"encoding/binary"
	"fmt"
	"os"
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
	image, err := os.Open(d.Image)
	testkit.Must(d.t, err)
	defer func() { _ = image.Close() }()
	v := volume{read: func(offset, size int64) []byte {
		data := make([]byte, size)
		_, err := image.ReadAt(data, offset)
		testkit.Must(d.t, err)
		return data
	}}
	boot := v.read(0, sectorSize)
	tableAt, tableSize := number(boot[14:16])*sectorSize, number(boot[36:40])*sectorSize
	v.table, v.clusterSize, v.dataAt = v.read(tableAt, tableSize), number(boot[13:14])*sectorSize, tableAt+number(boot[16:17])*tableSize
	files := Files{}
	v.list(number(boot[44:48]), "", files)
	return files
}

func number(littleEndian []byte) int64 {
	var padded [8]byte
	copy(padded[:], littleEndian)
	return int64(binary.LittleEndian.Uint64(padded[:]))
}

type volume struct {
	read                func(offset, size int64) []byte
	table               []byte
	dataAt, clusterSize int64
}

func (v volume) chain(cluster int64) (data []byte) {
	for seen := map[int64]bool{}; cluster >= 2 && cluster < int64(len(v.table)/4) && !seen[cluster]; {
		next := number(v.table[cluster*4:][:4]) & 0x0fffffff
		if next == 0 {
			break
		}
		seen[cluster] = true
		data, cluster = append(data, v.read(v.dataAt+(cluster-2)*v.clusterSize, v.clusterSize)...), next
	}
	return data
}

func (v volume) list(cluster int64, folder string, files Files) {
	const (
		unused, deleted, lastPart     = 0, 0xe5, 0x40
		label, directory, partOfAName = 0x08, 0x10, 0x0f
		deepest                       = 16
	)
	var long []byte
	for entry := range slices.Chunk(v.chain(cluster), 32) {
		live, attributes := entry[0] != unused && entry[0] != deleted, entry[11]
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
			if _, listed := files[name]; listed {
				name += " (twice)"
			}
			data := v.chain(first)
			files[name] = data[:min(int64(len(data)), number(entry[28:32]))]
		case strings.Count(name, "/") < deepest:
			v.list(first, name+"/", files)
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
