package web

import (
	"testing"
	"testing/synctest"
	"time"

	"readersync/internal/testkit"
)

func TestWaitForAConnectionEndsOnlyIfAllAreForgotten(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, start := newServer(), time.Now()
		for range connectionsPerHost {
			testkit.Must(t, s.takeSlot(t.Context(), time.Minute))
		}
		go func() {
			for time.Since(start) < time.Hour {
				time.Sleep(time.Second)
				s.activity.Add(1)
			}
		}()
		if err := s.takeSlot(t.Context(), time.Minute); KindOf(err) != Interrupted || time.Since(start) < time.Hour {
			t.Errorf("got %v after %v", err, time.Since(start))
		}
	})
}
