// Package wire holds what the emulator and the program inside it say to each other.
package wire

import "time"

// Start is what a machine needs to go on from its snapshot.
type Start struct {
	Now  time.Time
	Seed []byte
}

// File is a file to write.
type File struct {
	Name string
	Data []byte
}

// Outcome is how a shell command ended.
type Outcome struct {
	Code           int
	Stdout, Stderr []byte
}

// Usage is what one process cost.
type Usage struct {
	PeakKilobytes int64
	CPU           time.Duration
}

// None stands for no argument, or no result.
type None struct{}
