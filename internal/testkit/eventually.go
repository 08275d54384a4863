package testkit

import (
	"testing"
	"time"
)

// patience is long, as it is spent only by a test that fails.
const patience = 3 * time.Minute

// Eventually waits for something that must happen, however busy the machine.
func Eventually(t testing.TB, what string, happened func() bool) {
	t.Helper()
	for limit := time.Now().Add(patience); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
