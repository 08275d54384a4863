package store

import (
	"encoding/binary"
	"errors"
	"hash/fnv"

	bolt "go.etcd.io/bbolt"

	"readersync/internal/storage/safefile"
)

// replace builds a database under a temporary name, because bbolt cannot open
// one whose creation was cut short. It is flushed once, at the end, in the order
// that vfat needs.
func (db *DB) replace(fill func(*bolt.DB) error) error {
	temp, err := db.volume.NewTempFor(db.name)
	if err != nil {
		return err
	}
	defer temp.Discard()
	if _, err := temp.Write(emptyDatabase()); err != nil {
		return err
	}
	fresh, err := db.openFile(temp.Name(), false)
	if err != nil {
		return err
	}
	fresh.NoSync, fresh.NoGrowSync = true, true
	if err := errors.Join(fill(fresh), fresh.Close()); err != nil {
		return safefile.Describe(db.name, err)
	}
	return temp.Commit(db.name)
}

// emptyDatabase is what bbolt would start a file with, and flush in its own
// order: two meta pages, an empty free list and an empty root.
func emptyDatabase() (file []byte) {
	const metaPage, fileFormat, freelistID, rootID, pages = 0x04, 2, 2, 3, 4
	order := binary.LittleEndian
	for id, kind := range [pages]uint16{metaPage, metaPage, freelistPage, leafPage} {
		page := order.AppendUint16(order.AppendUint64(nil, uint64(id)), kind)
		page = append(page, make([]byte, pageHeaderSize-len(page))...)
		if kind == metaPage {
			for _, field := range []uint32{boltMagic, fileFormat, pageSize, 0} {
				page = order.AppendUint32(page, field)
			}
			for _, field := range []uint64{rootID, 0, freelistID, pages, uint64(id)} {
				page = order.AppendUint64(page, field)
			}
			sum := fnv.New64a()
			_, _ = sum.Write(page[pageHeaderSize:])
			page = order.AppendUint64(page, sum.Sum64())
		}
		file = append(append(file, page...), make([]byte, pageSize-len(page))...)
	}
	return file
}
