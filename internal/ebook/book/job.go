package book

import (
	"context"
	"fmt"

	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
)

// Job is what each step of one conversion shares.
type Job struct {
	Context context.Context
	// NewTemp makes a file that the step must discard.
	NewTemp func() (*safefile.Temp, error)
	Fitter  *picture.Fitter
	Screen  picture.Box
	// Known is what the catalog says of the book, for where the book is silent.
	Known Metadata
	// ID is the UUID of a book that is made.
	ID string
	// Title is the best that is known so far, to name the book in a refusal.
	Title string

	warnings []string
	seen     map[string]bool
	unlisted int
}

// Warn notes, once, something that was left out.
func (j *Job) Warn(format string, args ...any) {
	const most, longest = 10, 300
	text := []rune(fmt.Sprintf(format, args...))
	warning := string(text[:min(len(text), longest)])
	switch {
	case j.seen[warning]:
	case len(j.warnings) == most:
		j.unlisted++
	default:
		if j.seen == nil {
			j.seen = map[string]bool{}
		}
		j.warnings, j.seen[warning] = append(j.warnings, warning), true
	}
}

// Warnings returns the first few warnings, and a count of the rest.
func (j *Job) Warnings() []string {
	if j.unlisted > 0 {
		return append(j.warnings, fmt.Sprintf("more was left out, in %d places", j.unlisted))
	}
	return j.warnings
}

// Describe completes a book's own metadata with what else is known.
func (j *Job) Describe(m *Metadata) {
	m.Fill(j.Known)
	m.Fill(Metadata{Title: j.Title})
	m.Fill(Metadata{Title: "Untitled"})
	m.ID, j.Title = j.ID, m.Title
}

// Fault is a reason, in the book itself, why it cannot be converted.
type Fault struct{ Cause, Step string }

func (f Fault) Error() string { return f.Cause + "; " + f.Step }

// Damaged is the fault of a book that cannot be read.
func Damaged(cause string) Fault { return Fault{cause, "get another copy of it"} }

// PastLimit is the fault of a book that is too large in some way.
func PastLimit(cause string) Fault {
	return Fault{cause, "split it, or convert it on a PC with another program"}
}
