package sqlite

import (
	"encoding/binary"
	"math"
	"strconv"
)

const (
	indexInterior = 2
	tableInterior = 5
	indexLeaf     = 10
	tableLeaf     = 13

	maxDepth = 20
	// maxRecord is how much of a record is read. Columns past it seem empty.
	maxRecord = 1 << 20
)

// cursor reads through bytes. Running off their end sets bad, and yields nothing.
type cursor struct {
	data []byte
	bad  bool
}

func (c *cursor) take(n uint64) []byte {
	if n > uint64(len(c.data)) {
		c.data, c.bad = nil, true
		return nil
	}
	taken := c.data[:n:n]
	c.data = c.data[n:]
	return taken
}

func (c *cursor) fixed(size uint64) (n uint64) {
	for _, b := range c.take(size) {
		n = n<<8 | uint64(b)
	}
	return n
}

func (c *cursor) varint() (n uint64) {
	for range 8 {
		b := c.fixed(1)
		if n = n<<7 | b&0x7f; b < 0x80 {
			return n
		}
	}
	return n<<8 | c.fixed(1)
}

// cell is an entry of a page: a child page, a row's ID or a record, as the page's kind has it.
type cell struct {
	child  uint32
	rowID  int64
	record []string
}

// walk visits the entries of a tree in order. compare says how an entry lies
// relative to those wanted, so that other branches are never read.
func (db *database) walk(number uint32, depth int, compare func(cell) int, visit func(cell) error) error {
	page, err := db.read(number)
	if err != nil {
		return err
	}
	header := cursor{data: page}
	if number == 1 {
		header.take(100)
	}
	kind := header.fixed(1)
	header.take(2)
	count := header.fixed(2)
	header.take(3)
	var last uint32
	interior := kind == indexInterior || kind == tableInterior
	if interior {
		last = uint32(header.fixed(4))
	}
	if depth > maxDepth || !interior && kind != indexLeaf && kind != tableLeaf {
		return errDamaged
	}
	for range count {
		content := cursor{data: page}
		content.take(header.fixed(2))
		entry, err := db.readCell(&content, kind)
		if err != nil || header.bad {
			return errDamaged
		}
		order := compare(entry)
		if interior && order >= 0 {
			err = db.walk(entry.child, depth+1, compare, visit)
		}
		if err == nil && order == 0 && kind != tableInterior {
			err = visit(entry)
		}
		if err != nil || order > 0 {
			return err
		}
	}
	if interior {
		return db.walk(last, depth+1, compare, visit)
	}
	return nil
}

func (db *database) readCell(c *cursor, kind uint64) (entry cell, err error) {
	if kind == indexInterior || kind == tableInterior {
		entry.child = uint32(c.fixed(4))
	}
	var size uint64
	if kind != tableInterior {
		size = c.varint()
	}
	if kind == tableInterior || kind == tableLeaf {
		entry.rowID = int64(c.varint())
	}
	payload, err := db.readPayload(c, size, kind)
	if c.bad {
		return entry, errDamaged
	}
	entry.record = decodeRecord(payload)
	return entry, err
}

// readPayload joins the part of a record that is in its page to its overflow pages.
func (db *database) readPayload(c *cursor, size, kind uint64) ([]byte, error) {
	usable := uint64(db.usable)
	most, least := (usable-12)*64/255-23, (usable-12)*32/255-23
	if kind == tableLeaf {
		most = usable - 35
	}
	if size <= most {
		return c.take(size), nil
	}
	local := least + (size-least)%(usable-4)
	if local > most {
		local = least
	}
	payload, next := c.take(local), uint32(c.fixed(4))
	size = min(size, maxRecord)
	for uint64(len(payload)) < size {
		page, err := db.read(next)
		if err != nil {
			return nil, err
		}
		payload, next = append(payload, page[4:]...), binary.BigEndian.Uint32(page)
	}
	return payload[:size], nil
}

// decodeRecord gives each value as text. NULL is "".
func decodeRecord(payload []byte) (values []string) {
	body := cursor{data: payload}
	header := cursor{data: body.take((&cursor{data: payload}).varint())}
	header.varint()
	for len(header.data) > 0 && len(values) < 2000 {
		var value string
		switch code := header.varint(); {
		case code >= 12:
			value = string(body.take((code - 12) / 2))
		case code == 8 || code == 9:
			value = strconv.FormatUint(code-8, 10)
		case code == 7:
			value = strconv.FormatFloat(math.Float64frombits(body.fixed(8)), 'g', -1, 64)
		case code >= 1 && code <= 6:
			size := [...]uint64{1, 2, 3, 4, 6, 8}[code-1]
			unused := 64 - 8*size
			value = strconv.FormatInt(int64(body.fixed(size)<<unused)>>unused, 10)
		}
		if body.bad {
			break
		}
		values = append(values, value)
	}
	return values
}
