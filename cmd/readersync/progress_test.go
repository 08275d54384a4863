package main

import (
	"strings"
	"testing"
	"time"

	"readersync/agent"
	"readersync/internal/testkit"
)

func TestProgressLineShowsItemBytesAndRateAndIsWipedForOtherLines(t *testing.T) {
	var out strings.Builder
	now := time.Unix(1000, 0)
	p := &progress{out: &out, now: func() time.Time { return now }, width: 60, downloads: map[string]int64{}, since: now}
	p.show(agent.Event{Kind: agent.Progress, Text: "Atlas", Done: 1 << 20, Total: 8 << 20})
	now = now.Add(2 * time.Second)
	p.show(agent.Event{Kind: agent.Progress, Text: "Atlas", Done: 4 << 20, Total: 8 << 20, Item: 12, Items: 40})
	p.show(agent.Event{Kind: agent.FileAdded, Text: "Books/Atlas.epub", Item: 12, Items: 40})
	testkit.Contains(t, out.String(), "\r12 of 40  Atlas  4.0 MB of 8.0 MB  1.5 MB/s\r", " \radded: Books/Atlas.epub (12 of 40)\n")
}
