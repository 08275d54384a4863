//go:build !linux

package main

// totalRAM is unknown here; every reader runs Linux.
func totalRAM() int64 { return 0 }
