package azw3

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"io"
	"slices"
	"sort"
	"strconv"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/publication"
	"readersync/internal/limits"
)

const (
	// A placeholder is as long as a link, and starts with a byte that no text holds.
	linkSize        = len("kindle:pos:fid:0000:off:0000000000")
	placeholderMark = '\x01'
	keyDigits       = 16
	// maxTargets bounds the largest table that grows with a book, to about 10 MB.
	maxTargets = 500_000
)

var errTooManyLinks = book.PastLimit("its links are past " + limits.Count(maxTargets, "targets"))

// links finds where links lead. Every id goes to a working file, and only
// those that are linked to are held in memory, as hashes.
type links struct {
	anchors spool
	targets []target
	// distinct is how many they were when they were last sorted.
	distinct int
}

type target struct {
	key uint64
	at  int64 // 0 until it is found
}

func targetKey(page int, id string) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write(append(binary.BigEndian.AppendUint32(nil, uint32(page)), id...))
	return hash.Sum64()
}

func (l *links) anchor(page int, id string, at int64) {
	var entry [16]byte
	binary.BigEndian.PutUint64(entry[:], targetKey(page, id))
	binary.BigEndian.PutUint64(entry[8:], uint64(at))
	l.anchors.put(entry[:])
}

func (l *links) want(key uint64) {
	if len(l.targets) == cap(l.targets) {
		l.sort()
		l.targets = slices.Grow(l.targets, len(l.targets)/4)
	}
	l.targets = append(l.targets, target{key: key})
}

func (l *links) sort() {
	sort.Slice(l.targets, func(i, j int) bool { return l.targets[i].key < l.targets[j].key })
	l.targets = slices.Compact(l.targets)
	l.distinct = len(l.targets)
}

func (l *links) find(key uint64) *target {
	i, found := slices.BinarySearchFunc(l.targets, key, func(t target, key uint64) int { return cmp.Compare(t.key, key) })
	if !found {
		return nil
	}
	return &l.targets[i]
}

// resolve gives each target the position of the first element with its id.
func (l *links) resolve() error {
	l.sort()
	in := bufio.NewReader(l.anchors.read(span{0, l.anchors.at}))
	var entry [16]byte
	for range l.anchors.at / int64(len(entry)) {
		if _, err := io.ReadFull(in, entry[:]); err != nil {
			return err
		}
		if t := l.find(binary.BigEndian.Uint64(entry[:])); t != nil && t.at == 0 {
			t.at = int64(binary.BigEndian.Uint64(entry[8:]))
		}
	}
	return nil
}

// placeholder stands for a link in from until its position is known. It is ""
// if the link leads to no page. A page outside the spine is added to the book.
func (w *writer) placeholder(from *publication.File, link string) string {
	f, id := w.Find(from, link)
	if f == nil {
		return ""
	}
	page, known := w.pageNumber[f]
	if !known {
		if !w.IsPage(f) && !w.isPictureOrDrawing(f) || w.Fixed {
			return ""
		}
		page = w.addPage(f)
	}
	key := targetKey(page, id)
	if id != "" {
		w.links.want(key)
	}
	return fmt.Sprintf("%c%0*x%0*d", placeholderMark, keyDigits, key, linkSize-1-keyDigits, page)
}

// landing is the position of a target, or the top of its page if no element has that id.
func (w *writer) landing(page int, key uint64) int64 {
	if t := w.links.find(key); t != nil && t.at != 0 {
		return w.text.content(t.at)
	}
	return w.text.fragments[w.text.files[page].firstFragment].start
}

// placeLink overwrites a placeholder with its link.
func (w *writer) placeLink(placeholder []byte) {
	key, _ := strconv.ParseUint(string(placeholder[1:1+keyDigits]), 16, 64)
	page, _ := strconv.Atoi(string(placeholder[1+keyDigits:]))
	fragment, offset := w.text.place(w.landing(min(max(page, 0), len(w.text.files)-1), key))
	copy(placeholder, "kindle:pos:fid:"+base32(fragment, 4)+":off:"+base32(offset, 10))
}

// position returns where a link from the archive's root leads, once it has had a placeholder.
func (w *writer) position(link string) (at int64, found bool) {
	f, id := w.Find(nil, link)
	page, found := w.pageNumber[f]
	if !found {
		return 0, false
	}
	return w.landing(page, targetKey(page, id)), true
}
