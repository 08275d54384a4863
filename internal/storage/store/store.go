// Package store keeps typed, checksummed records in a bbolt file, and survives
// the damage that bbolt does not: see docs/storage.md.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"strconv"
	"sync/atomic"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"readersync/internal/storage/safefile"
)

const (
	// The version's bucket sorts first, so it is read before anything that a
	// later release may store differently.
	aboutBucket = "about"
	versionKey  = "version"

	pageSize       = 4096
	growthStep     = 256 << 10
	compactAbove   = 64 // Pages.
	damagedSuffix  = ".damaged"
	lockWait       = time.Second
	compactTxBytes = 1 << 20
	readsPerShed   = 64
	recordsPerShed = 256
)

// ErrNewer marks a database that a later release wrote.
var ErrNewer = errors.New("was written by a newer readersync; update this copy of readersync")

// Options says how to open a database.
type Options struct {
	// Version is the format version that this release writes.
	Version int
	// ReadOnly changes nothing; a missing or damaged database reads as empty.
	ReadOnly bool
	// Cache marks a database that is cheap to lose: its values are checked as
	// they are read, not up front, and a damaged or newer one is deleted.
	Cache bool
}

// DB is an open database.
type DB struct {
	// Rebuilt is set when a damaged file was set aside for an empty one.
	Rebuilt bool

	bolt *bolt.DB // Nil when there is nothing to read.
	// file is the one that bbolt last opened for writing.
	file    *os.File
	volume  *safefile.Volume
	name    string
	reads   atomic.Uint32
	changed atomic.Bool
}

// Open checks the named database, repairs or compacts it as needed, and opens
// it. Unless it reads only, the caller must hold the library's lock.
func Open(volume *safefile.Volume, name string, o Options) (*DB, error) {
	db := &DB{volume: volume, name: name}
	found, err := survey(volume, name, !o.Cache)
	missing, damaged := errors.Is(err, fs.ErrNotExist), errors.Is(err, errDamaged)
	switch {
	case found.version > o.Version && !o.Cache:
		return nil, fmt.Errorf("%s %w", name, ErrNewer)
	case found.version > o.Version:
		damaged = true
	case err != nil && !missing && !damaged:
		return nil, err
	}
	if o.ReadOnly && (missing || damaged) {
		return db, nil
	}
	if !o.ReadOnly {
		if err := db.prepare(found, missing, damaged, o); err != nil {
			return nil, err
		}
	}
	db.bolt, err = db.openFile(name, o.ReadOnly)
	return db, err
}

func (db *DB) prepare(found findings, missing, damaged bool, o Options) error {
	if damaged && !o.Cache {
		if err := db.volume.Rename(db.name, db.name+damagedSuffix); err != nil {
			return err
		}
		db.Rebuilt = true
	}
	if missing || damaged {
		return db.replace(func(fresh *bolt.DB) error { return writeVersion(fresh, o.Version) })
	}
	db.compact(found)
	return nil
}

// compact rewrites a closed database that is mostly free. Without room for a second copy the first still serves.
func (db *DB) compact(found findings) {
	if found.pages > compactAbove && found.used < found.pages/2 {
		_ = db.replace(db.copyInto)
	}
}

func (db *DB) copyInto(fresh *bolt.DB) error {
	old, err := db.openFile(db.name, true)
	if err != nil {
		return err
	}
	return errors.Join(bolt.Compact(fresh, old, compactTxBytes), old.Close())
}

func writeVersion(db *bolt.DB, version int) error {
	return db.Update(func(tx *bolt.Tx) error {
		about, err := tx.CreateBucket([]byte(aboutBucket))
		if err != nil {
			return err
		}
		return about.Put([]byte(versionKey), []byte(strconv.Itoa(version)))
	})
}

func (db *DB) openFile(name string, readOnly bool) (*bolt.DB, error) {
	opened, err := bolt.Open(name, 0o644, &bolt.Options{
		Timeout:      lockWait,
		ReadOnly:     readOnly,
		PageSize:     pageSize,
		NoStatistics: true,
		OpenFile: func(name string, flag int, _ os.FileMode) (*os.File, error) {
			if readOnly {
				return db.volume.Open(name)
			}
			file, err := db.volume.OpenFile(name, flag)
			db.file = file
			return file, err
		},
	})
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, safefile.ErrLocked
	}
	if err != nil {
		return nil, db.describe(err)
	}
	opened.AllocSize = growthStep
	return opened, nil
}

// Close releases the file and its mapping.
func (db *DB) Close() error {
	if db.bolt == nil {
		return nil
	}
	if err := db.bolt.Close(); err != nil || !db.changed.Swap(false) {
		return db.describe(err)
	}
	// The pass that freed the room compacts, so that one with nothing new writes nothing.
	if found, err := survey(db.volume, db.name, false); err == nil {
		db.compact(found)
	}
	return nil
}

// Tx is a transaction. Values read through it are copies.
type Tx struct {
	bolt *bolt.Tx
	// put counts the bytes that were stored.
	put *int64
}

// View reads in one transaction.
func (db *DB) View(read func(Tx) error) (err error) {
	if db.bolt == nil {
		return read(Tx{})
	}
	defer db.survive(debug.SetPanicOnFault(true), &err)
	if db.reads.Add(1)%readsPerShed == 0 {
		shed(db.bolt)
	}
	return db.describe(db.bolt.View(func(tx *bolt.Tx) error { return read(Tx{bolt: tx}) }))
}

// Update writes in one transaction, which is flushed when it returns.
func (db *DB) Update(write func(Tx) error) (err error) {
	defer db.survive(debug.SetPanicOnFault(true), &err)
	return db.volume.Change("commit", db.name, func() error {
		defer shed(db.bolt)
		db.changed.Store(true)
		tx, err := db.bolt.Begin(true)
		if err != nil {
			return err
		}
		defer func() { _ = tx.Rollback() }() // It does nothing after a commit.
		var put int64
		if err := write(Tx{tx, &put}); err != nil {
			return err
		}
		if err := db.makeRoom(tx, put); err != nil {
			return err
		}
		return db.volume.InTurn(tx.Commit)
	})
}

// survive turns the fault of reading a mapping whose volume was pulled out
// into an error.
func (db *DB) survive(panicOnFault bool, err *error) {
	debug.SetPanicOnFault(panicOnFault)
	if cause := recover(); cause != nil {
		*err = db.describe(fmt.Errorf("%v", cause))
	}
}

func (db *DB) describe(err error) error { return safefile.Describe(db.name, err) }
