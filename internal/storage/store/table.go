package store

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"hash/crc32"
)

// Table is a named set of records of one type. Byte slices are stored as they
// are, and anything else as JSON.
type Table[T any] string

// Get returns the record under key, if there is one.
func (t Table[T]) Get(tx Tx, key string) (record T, found bool, err error) {
	if tx.bolt == nil {
		return record, false, nil
	}
	bucket := tx.bolt.Bucket([]byte(t))
	if bucket == nil {
		return record, false, nil
	}
	value := bucket.Get([]byte(key))
	if value == nil {
		return record, false, nil
	}
	record, err = t.decode([]byte(key), value)
	return record, err == nil, err
}

// Load is Get in a transaction of its own.
func (t Table[T]) Load(db *DB, key string) (record T, found bool, err error) {
	err = db.View(func(tx Tx) error {
		record, found, err = t.Get(tx, key)
		return err
	})
	return record, found, err
}

// Put stores a record.
func (t Table[T]) Put(tx Tx, key string, record T) (err error) {
	bucket, err := tx.bolt.CreateBucketIfNotExists([]byte(t))
	if err != nil {
		return err
	}
	body, raw := any(record).([]byte)
	if !raw {
		if body, err = json.Marshal(record); err != nil {
			return err
		}
	}
	value := binary.LittleEndian.AppendUint32(make([]byte, 0, crc32.Size+len(body)), checksum(string(t), []byte(key), body))
	*tx.put += int64(elementSize + len(key) + cap(value))
	return bucket.Put([]byte(key), append(value, body...))
}

// Delete removes the record under key, if there is one.
func (t Table[T]) Delete(tx Tx, key string) error {
	bucket := tx.bolt.Bucket([]byte(t))
	if bucket == nil {
		return nil
	}
	return bucket.Delete([]byte(key))
}

// Clear removes every record.
func (t Table[T]) Clear(tx Tx) error {
	if tx.bolt.Bucket([]byte(t)) == nil {
		return nil
	}
	return tx.bolt.DeleteBucket([]byte(t))
}

// Scan visits, in order, the records whose keys start with prefix, until visit
// returns false. Visit must not change the table.
func (t Table[T]) Scan(tx Tx, prefix string, visit func(key string, record T) bool) error {
	if tx.bolt == nil {
		return nil
	}
	bucket := tx.bolt.Bucket([]byte(t))
	if bucket == nil {
		return nil
	}
	cursor, visited := bucket.Cursor(), 0
	for key, value := cursor.Seek([]byte(prefix)); key != nil && bytes.HasPrefix(key, []byte(prefix)); key, value = cursor.Next() {
		if visited++; visited%recordsPerShed == 0 {
			shedIn(tx.bolt)
		}
		record, err := t.decode(key, value)
		if err != nil || !visit(string(key), record) {
			return err
		}
	}
	return nil
}

func (t Table[T]) decode(key, value []byte) (record T, err error) {
	if !intact(string(t), key, value) {
		return record, errDamaged
	}
	if raw, ok := any(&record).(*[]byte); ok {
		*raw = bytes.Clone(value[crc32.Size:])
		return record, nil
	}
	err = json.Unmarshal(value[crc32.Size:], &record)
	return record, err
}

// checksum covers the table's name and the key too: bbolt checks nothing but
// its two meta pages.
func checksum(table string, key, body []byte) uint32 {
	sum := crc32.Update(crc32.ChecksumIEEE([]byte(table)), crc32.IEEETable, key)
	return crc32.Update(sum, crc32.IEEETable, body)
}

func intact(table string, key, value []byte) bool {
	return len(value) >= crc32.Size && binary.LittleEndian.Uint32(value) == checksum(table, key, value[crc32.Size:])
}
