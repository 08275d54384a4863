package main

import (
	"os"
	"runtime/debug"
)

// limitMemory trades a little time for memory: the reading app needs it more.
// The limit is soft, and only makes the collector work harder near it.
func limitMemory() {
	const (
		growthPercent = 60
		shareOfRAM    = 6
	)
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(growthPercent)
	}
	if total := totalRAM(); total > 0 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(total / shareOfRAM)
	}
}
