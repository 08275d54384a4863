//go:build !linux

package events

import "time"

type kernel struct{}

// WatchFolders does nothing here: the regular look finds edits.
func (kernel) WatchFolders(...string) {}

func (kernel) listen(func(string) bool, bool) (complete bool) { return false }
func (kernel) setWallAlarm(time.Time)                         {}
func (kernel) release()                                       {}
