package store

import (
	bolt "go.etcd.io/bbolt"
	"golang.org/x/sys/unix"
)

// shed unmaps the pages that have been read so far. They stay in the kernel's
// cache, where it can take them back more readily than from a mapping, so a
// long pass does not end with the whole file resident.
func shed(db *bolt.DB) {
	_ = db.View(func(tx *bolt.Tx) error {
		shedIn(tx)
		return nil
	})
}

// shedIn needs a transaction to keep the mapping from moving. Failure costs only memory.
func shedIn(tx *bolt.Tx) {
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, tx.DB().Info().Data, uintptr(tx.Size()), unix.MADV_DONTNEED)
}
