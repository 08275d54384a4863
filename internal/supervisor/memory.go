package supervisor

import (
	"runtime"
	"runtime/debug"
)

// garbageLimit is how much may be allocated between two collections.
const garbageLimit = 32 << 10

// collector stands in for the runtime's own schedule, which lets the heap grow
// to 4 MB and wakes the processor every two minutes however idle the program.
type collector struct{ allocated uint64 }

func takeOverCollection() *collector {
	runtime.GOMAXPROCS(1)
	// With no limit at all, the runtime expects a vast heap and asks for huge pages.
	debug.SetMemoryLimit(64 << 20)
	debug.SetGCPercent(-1)
	return new(collector)
}

// tidy is called after each event.
func (c *collector) tidy() {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	if stats.TotalAlloc-c.allocated > garbageLimit {
		c.allocated = stats.TotalAlloc
		debug.FreeOSMemory()
	}
}
