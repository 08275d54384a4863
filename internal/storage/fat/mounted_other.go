//go:build !linux

package fat

// MayHold tells whether dir may lie on Linux's vfat.
func MayHold(string) bool { return false }

// FaultsUnder finds no faults: other systems have checks of their own.
func FaultsUnder(_, _ string) []Fault { return nil }

// Direct returns the path as it is.
func Direct(name string) string { return name }
