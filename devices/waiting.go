package devices

import (
	"context"
	"errors"
	"io/fs"
	"strings"
	"time"

	"readersync/internal/config/schedule"
)

const (
	// holdLimit is the longest that a reader is kept awake or out of Airplane mode at a stretch.
	holdLimit = time.Hour
	// renewEvery is well inside the 30 s after which a Kobo or a PocketBook drops its link.
	renewEvery = 20 * time.Second
	// linkWait is how long a reader that is awake gets to join a network.
	linkWait = 30 * time.Second
	// callLimit bounds a call of one of the maker's programs that answers at once.
	callLimit = 10 * time.Second
)

// keepRenewing calls renew at once, at each nudge and regularly, for as long as a hold may last.
func keepRenewing(ctx context.Context, nudges <-chan string, renew func(context.Context)) {
	ctx, cancel := context.WithTimeout(ctx, holdLimit)
	defer cancel()
	ticker := time.NewTicker(renewEvery)
	defer ticker.Stop()
	for ctx.Err() == nil {
		renew(ctx)
		select {
		case _, open := <-nudges:
			if !open {
				nudges = nil
			}
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
}

// poll reports whether something came true within the limit.
func poll(ctx context.Context, limit time.Duration, happened func() bool) bool {
	// Each look may itself take long, so the clock counts and not the looks.
	for start := time.Now(); !happened(); {
		if time.Since(start) >= limit || schedule.Sleep(ctx, time.Second) != nil {
			return false
		}
	}
	return true
}

// persist repeats a wait that fails, as one does while the maker's service
// starts or restarts. It gives up after a few minutes of nothing but failures.
func persist(ctx context.Context, wait func() error) error {
	const firstPause, longestPause = 5 * time.Second, 2 * time.Minute
	for pause := firstPause; ; pause *= 2 {
		start := time.Now()
		err := wait()
		if time.Since(start) > longestPause {
			pause = firstPause
		}
		if err == nil || pause > longestPause || errors.Is(err, fs.ErrNotExist) || schedule.Sleep(ctx, pause) != nil {
			return err
		}
	}
}

// linkIsDown is true when the kernel lists no route over a radio.
func (h Host) linkIsDown() bool {
	routes := head(h.path("/proc/net/route"), 16<<10)
	return routes != "" && !strings.Contains(routes, "\nwlan") && !strings.Contains(routes, "\nmlan") && !strings.Contains(routes, "\neth")
}

// awaitLink gives the name server, which comes after the route, a moment more.
func (h Host) awaitLink(ctx context.Context, limit time.Duration) {
	if poll(ctx, limit, func() bool { return !h.linkIsDown() }) {
		_ = schedule.Sleep(ctx, time.Second)
	}
}
