package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/fnv"
	"io"
	"strconv"

	"readersync/internal/storage/safefile"
)

// bbolt trusts its pages: a damaged one makes it panic, fault, recurse without
// end or overwrite live data. So the file is walked first, with plain reads
// that need no mapping. These are the sizes and flags of bbolt's file format 2.
const (
	pageHeaderSize   = 16
	elementSize      = 16
	bucketHeaderSize = 16
	metaSize         = 64
	boltMagic        = 0xED0CDAED

	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10
	bucketLeaf   = 0x01
	longFreelist = 0xFFFF

	maxTreeDepth = 32
	maxValueSize = 64 << 20
)

var errDamaged = errors.New("the database is damaged")

// findings are what a survey learnt, even one that met damage.
type findings struct {
	version     int
	pages, used uint64
}

type surveyor struct {
	findings
	file        io.ReaderAt
	checkValues bool
	claimed     []bool
}

// node is a page with its overflow, or a small bucket stored inside a value.
type node struct {
	flags, count uint16
	head         []byte // The first page.
	offset, size int64
}

// bucket is the state of the walk through one bucket's tree.
type bucket struct {
	name    string // Empty for the root, which holds only buckets.
	lastKey []byte
	// floor is the branch key above the next leaf key.
	floor []byte
}

func survey(volume *safefile.Volume, name string, checkValues bool) (findings, error) {
	file, err := volume.Open(name)
	if err != nil {
		return findings{}, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return findings{}, safefile.Describe(name, err)
	}
	s := surveyor{file: file, checkValues: checkValues}
	if err = s.walk(info.Size()); errors.Is(err, io.EOF) {
		err = errDamaged
	}
	return s.findings, safefile.Describe(name, err)
}

func (s *surveyor) walk(fileSize int64) error {
	meta, err := s.newestMeta()
	if err != nil {
		return err
	}
	root, freelist := binary.LittleEndian.Uint64(meta[16:]), binary.LittleEndian.Uint64(meta[32:])
	s.pages = binary.LittleEndian.Uint64(meta[40:])
	if s.pages > uint64(fileSize/pageSize) {
		return errDamaged
	}
	s.claimed = make([]bool, s.pages)
	if err := s.tree(root, &bucket{}, 0); err != nil {
		return err
	}
	if s.version == 0 {
		return errDamaged
	}
	return s.freelist(freelist)
}

// newestMeta picks as bbolt does: the valid one of the later transaction.
func (s *surveyor) newestMeta() ([]byte, error) {
	var newest []byte
	for id := range int64(2) {
		page := make([]byte, pageHeaderSize+metaSize)
		if _, err := s.file.ReadAt(page, id*pageSize); err != nil {
			return nil, err
		}
		meta := page[pageHeaderSize:]
		sum := fnv.New64a()
		_, _ = sum.Write(meta[:56])
		if binary.LittleEndian.Uint32(meta) != boltMagic || binary.LittleEndian.Uint64(meta[56:]) != sum.Sum64() {
			continue
		}
		if newest == nil || binary.LittleEndian.Uint64(meta[48:]) > binary.LittleEndian.Uint64(newest[48:]) {
			newest = meta
		}
	}
	if newest == nil {
		return nil, errDamaged
	}
	return newest, nil
}

// claim gives each page one owner, which also rules out cycles.
func (s *surveyor) claim(id uint64) error {
	if id < 2 || id >= s.pages || s.claimed[id] {
		return errDamaged
	}
	s.claimed[id] = true
	return nil
}

func (s *surveyor) page(id uint64) (node, error) {
	if err := s.claim(id); err != nil {
		return node{}, err
	}
	head, offset := make([]byte, pageSize), int64(id)*pageSize
	if _, err := s.file.ReadAt(head, offset); err != nil {
		return node{}, err
	}
	if binary.LittleEndian.Uint64(head) != id {
		return node{}, errDamaged
	}
	overflow := uint64(binary.LittleEndian.Uint32(head[12:]))
	for extra := range overflow {
		if err := s.claim(id + 1 + extra); err != nil {
			return node{}, err
		}
	}
	s.used += 1 + overflow
	return newNode(head, offset, int64(1+overflow)*pageSize), nil
}

func newNode(head []byte, offset, size int64) node {
	return node{binary.LittleEndian.Uint16(head[8:]), binary.LittleEndian.Uint16(head[10:]), head, offset, size}
}

func (s *surveyor) read(n node, at, length int64) ([]byte, error) {
	switch {
	case at+length > n.size || length > maxValueSize:
		return nil, errDamaged
	case at+length <= int64(len(n.head)):
		return n.head[at : at+length], nil
	}
	data := make([]byte, length)
	_, err := s.file.ReadAt(data, n.offset+at)
	return data, err
}

func (s *surveyor) tree(id uint64, b *bucket, depth int) error {
	n, err := s.page(id)
	switch {
	case err != nil:
		return err
	case n.flags == leafPage:
		return s.leaf(n, b)
	case n.flags != branchPage || n.count == 0 || depth > maxTreeDepth:
		return errDamaged
	}
	for i := range int64(n.count) {
		at := pageHeaderSize + i*elementSize
		element, err := s.read(n, at, elementSize)
		if err != nil {
			return err
		}
		key, err := s.read(n, at+field(element, 0), field(element, 1))
		if err != nil {
			return err
		}
		if b.floor != nil && !bytes.Equal(b.floor, key) {
			return errDamaged
		}
		b.floor = key
		if err := s.tree(binary.LittleEndian.Uint64(element[8:]), b, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (s *surveyor) leaf(n node, b *bucket) error {
	for i := range int64(n.count) {
		at := pageHeaderSize + i*elementSize
		element, err := s.read(n, at, elementSize)
		if err != nil {
			return err
		}
		keyAt, keySize, valueSize := at+field(element, 1), field(element, 2), field(element, 3)
		key, err := s.read(n, keyAt, keySize)
		if err != nil {
			return err
		}
		misplaced := bytes.Compare(key, b.lastKey) <= 0 || b.floor != nil && !bytes.Equal(b.floor, key)
		if misplaced || keyAt+keySize+valueSize > n.size || (field(element, 0)&bucketLeaf != 0) != (b.name == "") {
			return errDamaged
		}
		b.lastKey, b.floor = key, nil
		if !s.checkValues && b.name != "" && b.name != aboutBucket {
			continue
		}
		value, err := s.read(n, keyAt+keySize, valueSize)
		if err == nil {
			err = s.value(b, key, value)
		}
		if err != nil {
			return err
		}
	}
	if b.floor != nil {
		return errDamaged
	}
	return nil
}

func (s *surveyor) value(in *bucket, key, value []byte) error {
	switch {
	case in.name == "":
		return s.bucket(string(key), value)
	case in.name == aboutBucket:
		if string(key) == versionKey {
			s.version, _ = strconv.Atoi(string(value)) // Zero counts as damage.
		}
	case !intact(in.name, key, value):
		return errDamaged
	}
	return nil
}

func (s *surveyor) bucket(name string, header []byte) error {
	if len(header) < bucketHeaderSize {
		return errDamaged
	}
	if root := binary.LittleEndian.Uint64(header); root != 0 {
		return s.tree(root, &bucket{name: name}, 0)
	}
	inline := header[bucketHeaderSize:]
	if len(inline) < pageHeaderSize {
		return errDamaged
	}
	n := newNode(inline, 0, int64(len(inline)))
	if n.flags != leafPage || binary.LittleEndian.Uint64(inline) != 0 {
		return errDamaged
	}
	return s.leaf(n, &bucket{name: name})
}

// freelist makes sure that no page in use would be handed out again.
func (s *surveyor) freelist(id uint64) error {
	n, err := s.page(id)
	if err != nil {
		return err
	}
	at, count := int64(pageHeaderSize), uint64(n.count)
	if count == longFreelist {
		at, count = at+8, binary.LittleEndian.Uint64(n.head[at:])
	}
	if n.flags != freelistPage || count > s.pages {
		return errDamaged
	}
	ids, err := s.read(n, at, int64(count)*8)
	for ; err == nil && len(ids) > 0; ids = ids[8:] {
		err = s.claim(binary.LittleEndian.Uint64(ids))
	}
	return err
}

func field(element []byte, index int) int64 {
	return int64(binary.LittleEndian.Uint32(element[4*index:]))
}
