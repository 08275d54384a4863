package agent

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"readersync/internal/plain"
	"readersync/internal/plain/advice"
	"readersync/internal/storage/safefile"
	"readersync/internal/web/secret"
	"readersync/shelf"
)

const (
	// maxProblems keeps a shop's ten thousand prices out of memory and the status file.
	maxProblems    = 50
	maxTitleLength = 120
)

// tally counts what happens to one source. The mutex of messages guards it.
type tally struct {
	messages *messages
	library  *safefile.Volume
	// secrets are hidden in its titles and file names: the source's own, once it has a session.
	secrets *secret.Redactor
	SourceReport
	unlisted int
	// failure is why the source failed as a whole.
	failure error
}

func (p *pass) newTally(name string) *tally {
	return &tally{messages: p.messages, library: p.library, secrets: &p.secrets, SourceReport: SourceReport{Name: name, Problems: []string{}}}
}

// onEvent counts the shelf's events.
func (t *tally) onEvent(e shelf.Event) {
	if (e.Kind == shelf.Failed || e.Kind == shelf.Noted) && t.library.Present() != nil {
		return // The pass says once that the storage went away.
	}
	t.messages.mu.Lock()
	defer t.messages.mu.Unlock()
	e.Title = t.secrets.Text(plain.Line(e.Title))
	file := cmp.Or(t.secrets.Text(plain.Line(e.Name)), e.Title)
	switch e.Kind {
	case shelf.Added:
		t.Added++
		t.messages.observe(Event{Kind: FileAdded, Text: file, Item: e.Item, Items: e.Items})
	case shelf.Updated:
		t.Updated++
		t.messages.observe(Event{Kind: FileUpdated, Text: file, Item: e.Item, Items: e.Items})
	case shelf.Removed:
		t.Removed++
		t.messages.observe(Event{Kind: FileRemoved, Text: file})
	case shelf.Progress:
		t.messages.observe(Event{Kind: Progress, Text: e.Title, Done: e.Done, Total: e.Total, Item: e.Item, Items: e.Items})
	case shelf.Skipped:
		t.Skipped++
		t.addProblem(e, "was skipped")
	case shelf.Failed:
		t.Failed++
		t.addProblem(e, "failed")
	case shelf.Noted:
		t.addProblem(e, "")
	}
}

// addProblem keeps half of the list for failures and notes, which matter more than skips.
func (t *tally) addProblem(e shelf.Event, verb string) {
	if len(t.Problems) >= maxProblems || e.Kind == shelf.Skipped && t.Skipped > maxProblems/2 {
		t.unlisted++
		return
	}
	subject := t.messages.clean(t.Name)
	if e.Title != "" {
		subject = strings.TrimSpace(fmt.Sprintf(`%s: "%s" %s`, subject, plain.Shorten(e.Title, maxTitleLength), verb))
	}
	sentence := subject + ": " + t.messages.sentence(e.Text)
	t.Problems = append(t.Problems, sentence)
	step := advice.Of(e.Cause)
	step.Text, step.Value = t.messages.clean(step.Text), t.messages.clean(step.Value)
	if step.Kind != "" && !slices.Contains(t.Steps, step) {
		t.Steps = append(t.Steps, step)
	}
	t.messages.observe(Event{Kind: Problem, Text: sentence, Step: step})
}

func (t *tally) note(text string) { t.onEvent(shelf.Event{Kind: shelf.Noted, Text: text}) }

// failPart counts a failure that left the rest of the source working.
func (t *tally) failPart(err error) {
	t.onEvent(shelf.Event{Kind: shelf.Failed, Text: err.Error(), Cause: err})
}

func (t *tally) fail(err error) {
	t.failure = err
	t.failPart(err)
}

func (t *tally) report() SourceReport {
	report := t.SourceReport
	if t.unlisted > 0 {
		report.Problems = append(report.Problems[:len(report.Problems):len(report.Problems)],
			fmt.Sprintf("%s: %d more are not listed.", t.Name, t.unlisted))
	}
	return report
}
