package news

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"readersync/feeds"
	"readersync/internal/news/stories"
	"readersync/internal/plain"
	"readersync/shelf"
)

const (
	// longestWait is how long a story is held back for its page or its pictures.
	longestWait = 24 * time.Hour
	// maxWaitingText bounds the copies of one feed's waiting items.
	maxWaitingText = 256 << 10
	// firstDropped is the index of the first waiting story that its feed no longer has.
	firstDropped = 1 << 30
)

// WaitingList keeps a feed's note of the stories that are held back.
type WaitingList interface {
	Waiting() string
	SetWaiting(note string) error
}

// waitingStory is one line of that note.
type waitingStory struct {
	Since time.Time     `json:"since"`
	Marks stories.Marks `json:"marks"`
	// Item is a copy, as a busy feed may have dropped it by the next edition.
	Item *feeds.Item `json:"item,omitempty"`
}

// addWaiting notes since when each of the feed's stories has waited, and
// returns them together with the waiting ones that the feed has dropped.
func (d *Desk) addWaiting(f *Feed, g *gatheredFeed, all []stories.Story) []stories.Story {
	var waiting []waitingStory
	if f.Waiting == nil || json.Unmarshal([]byte(f.Waiting.Waiting()), &waiting) != nil {
		return all // Without a note, a story waits from now.
	}
	marks := make([]stories.Marks, len(waiting))
	for i, w := range waiting {
		marks[i] = w.Marks
	}
	g.waitingSince = map[int]time.Time{}
	for i, place := range stories.Match(all, marks) {
		if place >= 0 {
			g.waitingSince[all[i].Index], waiting[place].Item = waiting[place].Since, nil
		}
	}
	for _, w := range waiting {
		if w.Item != nil && f.takes(*w.Item, d.Now) {
			index := firstDropped + len(g.dropped)
			g.waitingSince[index], g.dropped = w.Since, append(g.dropped, *w.Item)
			all = append(all, storyOf(index, *w.Item))
		}
	}
	return stories.Distinct(all)
}

// isOverdue is also true of a wait that began in the future: the clock was set back.
func (g *gatheredFeed) isOverdue(s stories.Story, now time.Time) bool {
	since := g.waitingSince[s.Index]
	return !since.IsZero() && (now.Sub(since) >= longestWait || since.Sub(now) >= longestWait)
}

// holdBack takes the stories that have to wait out of the feed's fresh ones, and reports them.
func (f *Feed) holdBack() {
	g := f.gathered
	var cause error
	for i, item := range slices.Backward(g.items) {
		if item.Held != nil {
			cause, f.Offline = item.Held, f.Offline || item.Offline
			g.held = append(g.held, g.fresh[i])
			g.fresh, g.items = slices.Delete(g.fresh, i, i+1), slices.Delete(g.items, i, i+1)
		}
	}
	slices.Reverse(g.held)
	if f.Held = len(g.held); f.Held > 0 {
		what := plain.Count(f.Held, "item")
		f.Report(shelf.Event{Kind: shelf.Failed, Cause: cause, Text: fmt.Sprintf("%s could not be fetched whole, and will come in a later edition: %v", what, cause)})
	}
}

// saveWaiting replaces the feed's note.
func (d *Desk) saveWaiting(f *Feed) error {
	g := f.gathered
	switch {
	case f.Waiting == nil, len(g.held) == 0 && g.waitingSince == nil:
		return nil
	case len(g.held) == 0:
		return f.Waiting.SetWaiting("")
	}
	waiting, size := make([]waitingStory, len(g.held)), 0
	for i, s := range g.held {
		waiting[i] = waitingStory{Since: g.waitingSince[s.Index], Marks: stories.MarksOf(g.held[i : i+1])}
		if waiting[i].Since.IsZero() {
			waiting[i].Since = d.Now.UTC()
		}
	}
	if g.article == nil {
		err := g.replay(g.held, func(i int, item feeds.Item) error {
			if size += len(item.Title) + len(item.URL) + len(item.Summary) + len(item.Content); size <= maxWaitingText {
				waiting[i].Item = &item
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	note, err := json.Marshal(waiting)
	if err != nil {
		return err
	}
	return f.Waiting.SetWaiting(string(note))
}
