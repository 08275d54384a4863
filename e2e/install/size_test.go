package install

import (
	"os"
	"testing"

	"readersync/internal/testkit"
)

func TestTheReadersProgramFitsASystemPartition(t *testing.T) {
	const limit = 14_000_000
	info, err := os.Stat(testkit.BuildARM(t).Path)
	testkit.Must(t, err)
	if info.Size() >= limit {
		t.Errorf("it has %d bytes, and must stay under %d", info.Size(), limit)
	}
}
