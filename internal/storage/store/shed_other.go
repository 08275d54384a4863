//go:build !linux

package store

import bolt "go.etcd.io/bbolt"

// shed is for readers, which all run Linux.
func shed(*bolt.DB) {}

func shedIn(*bolt.Tx) {}
