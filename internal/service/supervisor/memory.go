package supervisor

import (
	"runtime"
	"runtime/debug"
)

const (
	// Until this much is allocated, a collection's own tables cost more than it frees.
	firstCollection = 1 << 20
	// garbageLimit is how much may be allocated between two collections.
	garbageLimit = 32 << 10
)

// collector stands in for the runtime's own schedule, which lets the heap grow
// to 4 MB and wakes the processor every two minutes however idle the program.
type collector struct{ next uint64 }

func takeOverCollection() *collector {
	runtime.GOMAXPROCS(1)
	// With no limit at all, the runtime expects a vast heap and asks for huge pages.
	debug.SetMemoryLimit(64 << 20)
	debug.SetGCPercent(-1)
	return &collector{next: firstCollection}
}

// tidy is called after each event.
func (c *collector) tidy() {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	if stats.TotalAlloc > c.next {
		c.next = stats.TotalAlloc + garbageLimit
		debug.FreeOSMemory()
	}
}
