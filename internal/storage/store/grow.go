package store

import bolt "go.etcd.io/bbolt"

// makeRoom grows the file before a commit can need it. On vfat, bbolt's own way
// writes the new size before the clusters, and a cut between the two breaks the file.
func (db *DB) makeRoom(tx *bolt.Tx, put int64) error {
	if !db.volume.OnFAT() {
		return nil
	}
	// Each page that was touched is written anew, and pages are filled by half.
	const spare = 8
	stats := tx.Stats()
	needed := tx.Size() + (2*stats.GetNodeCount()+spare)*pageSize + 3*put
	info, err := db.file.Stat()
	if err != nil || info.Size() >= needed {
		return err
	}
	// The first call frees what an earlier growth that was cut short left past the end.
	if err := db.file.Truncate(info.Size()); err != nil {
		return err
	}
	if db.file.Truncate((needed/growthStep+1)*growthStep) != nil {
		return nil // On a full drive the commit may still fit.
	}
	return db.volume.FlushFile(db.name, db.file)
}
