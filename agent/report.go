package agent

import (
	"fmt"
	"strings"
	"time"

	"readersync/devices"
	"readersync/internal/plain/advice"
)

// Counts are of files: a book or an edition is one. A source that failed as a
// whole counts as one failure.
type Counts struct {
	Added   int `json:"added"`
	Updated int `json:"updated"`
	Removed int `json:"removed"`
	Skipped int `json:"skipped"`
	Failed  int `json:"failed"`
}

// SourceReport is one source's part of a pass.
type SourceReport struct {
	Name string `json:"name"`
	Counts
	// Stories is how many of a feed's items went into an edition.
	Stories int `json:"stories"`
	// Problems are sentences that name the source, the cause and the next step.
	Problems []string `json:"problems"`
	// Steps are the problems' next steps that name a command or an attribute, each once.
	Steps []Step `json:"steps,omitempty"`
}

// Step is the part of a problem's sentence that says what to do. A program
// with controls of its own can go by its Kind, and put other words for its Text.
type Step = advice.Step

// Report is what a pass did or, in a dry run, would do.
type Report struct {
	Counts
	Sources []SourceReport `json:"sources"`
	// Warnings concern no one source.
	Warnings []string `json:"warnings"`
	// Next is when a source is next due, if any is.
	Next *time.Time `json:"next"`
	// Offline is set when there was no network.
	Offline bool `json:"offline"`
	// Waiting is why a background pass did not start.
	Waiting string `json:"waiting"`
	// Outlook is empty except on a reader.
	Outlook devices.Outlook `json:"outlook,omitzero"`
	// NothingDone is set when every source failed as a whole.
	NothingDone bool `json:"-"`
}

// EventKind says what an Event tells of.
type EventKind string

// The kinds of event.
const (
	FileAdded   EventKind = "added"
	FileUpdated EventKind = "updated"
	FileRemoved EventKind = "removed"
	Problem     EventKind = "problem"
	Progress    EventKind = "progress"
)

// Event is news of a pass that is under way. Its text is one line, with no secret.
type Event struct {
	Kind EventKind
	// Text is a file's name, a problem's sentence, or what is being worked on.
	Text string
	// Done and Total count the bytes of a download; Total is -1 if unknown.
	Done, Total int64
	// Item is which of its source's downloads this is, of Items known so far; both are 0 for anything else.
	Item, Items int
	// Step is a problem's next step, if it has a kind.
	Step Step
}

func (c *Counts) add(other Counts) {
	c.Added += other.Added
	c.Updated += other.Updated
	c.Removed += other.Removed
	c.Skipped += other.Skipped
	c.Failed += other.Failed
}

// String words the counts that are not zero.
func (c Counts) String() string {
	var parts []string
	for i, count := range []int{c.Added, c.Updated, c.Removed, c.Skipped, c.Failed} {
		if count > 0 {
			parts = append(parts, fmt.Sprint(count, " ", [...]string{"added", "updated", "removed", "skipped", "failed"}[i]))
		}
	}
	if len(parts) == 0 {
		return "nothing new"
	}
	return strings.Join(parts, ", ")
}
