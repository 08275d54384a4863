package shelf

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"readersync/internal/config"
	"readersync/internal/news/stories"
	"readersync/internal/storage/safefile"
)

// Paper is a named series of editions.
type Paper struct {
	Name string
	config.Settings
	// Feeds are the ids of its sources.
	Feeds []string
	// Others are the names of all papers now configured, which tells a renamed
	// paper from one that lost a feed to another.
	Others []string
	Report func(Event)
}

// Issue is an edition to be written.
type Issue struct {
	// Date is in the owner's time zone.
	Date time.Time
	// Told is added, by feed, to what Told returns, once the edition is safely in place.
	Told map[string]stories.Marks
	// Write writes the file, with the memo inside it, and returns its cover.
	Write func(out io.Writer, scratch *Scratch, memo []byte) (cover []byte, err error)
}

// memo travels inside an edition, so that its record can be rebuilt.
type memo struct {
	Key    string                   `json:"key"`
	Record record                   `json:"record"`
	Told   map[string]stories.Marks `json:"told"`
	// Renamed has the keys of the paper's editions from before it got its name. Their own memos may name none of its feeds.
	Renamed []string `json:"renamed,omitempty"`
}

func paperGroup(name string) string { return digest(safefile.Fold(name)) }

// Told returns what a feed is recorded to have delivered, and whether it has a record.
func (s *Shelf) Told(feed string) (stories.Marks, bool, error) {
	return delivered.Load(s.db, feed)
}

// RecordTold adds to feeds' records when there is no edition to make.
func (s *Shelf) RecordTold(told map[string]stories.Marks) error {
	if len(told) == 0 || s.options.ReadOnly {
		return nil
	}
	return s.commitOne(change{Stories: told})
}

// editionsOf returns a paper's editions, newest first.
func (s *Shelf) editionsOf(paper Paper) ([]keyed, error) {
	others := map[string]bool{}
	for _, name := range paper.Others {
		others[paperGroup(name)] = true
	}
	group := paperGroup(paper.Name)
	found, err := s.recordsWhere(editionPrefix, func(_ string, r record) bool {
		return r.Group == group || !others[r.Group] && slices.ContainsFunc(paper.Feeds, func(id string) bool {
			_, fed := r.Sources[id]
			return fed
		})
	})
	sortNewestFirst(found)
	return found, err
}

// AddEdition writes an edition under a name that no earlier one had, and then
// expires those beyond `keep`. Its failures go to the paper's Report.
func (s *Shelf) AddEdition(ctx context.Context, paper Paper, issue Issue) {
	earlier, err := s.editionsOf(paper)
	if err != nil {
		reportOutcome(paper.Report, paper.Name, err)
		return
	}
	keep := int(cmp.Or(paper.Keep, defaultKeep))
	if s.options.ReadOnly {
		paper.Report(Event{Kind: Added, Title: paper.Name})
	} else if name, err := s.writeEdition(ctx, paper, issue, earlier); ctx.Err() == nil && reportOutcome(paper.Report, paper.Name, err) {
		paper.Report(Event{Kind: Added, Title: paper.Name, Name: name})
	} else {
		return
	}
	s.expireEditions(paper, earlier, keep-1)
}

func (s *Shelf) writeEdition(ctx context.Context, paper Paper, issue Issue, earlier []keyed) (string, error) {
	r := record{Group: paperGroup(paper.Name), Rank: 1, Sources: map[string]claim{}}
	for _, id := range paper.Feeds {
		r.Sources[id] = claim{}
	}
	stem := s.editionStem(paper, issue.Date)
	if len(earlier) > 0 {
		r.Rank = earlier[0].Rank + 1
		stem = following(stem, earlier[0].Files[0].stem())
	}
	key := editionPrefix + digest(stem, fmt.Sprint(r.Rank, issue.Date.UnixNano()))
	f, err := s.freeName(key, file{Format: s.device.Info().Edition}, stem)
	if err != nil {
		return "", err
	}
	r.Title, r.Files = path.Base(f.stem()), []file{f}
	told, err := s.toldByAll(paper, issue.Told)
	if err != nil {
		return "", err
	}
	m := memo{Key: key, Record: r, Told: told}
	for _, k := range earlier {
		if k.Group != r.Group {
			m.Renamed = append(m.Renamed, k.key)
		}
	}
	note, err := json.Marshal(m)
	if err != nil {
		return "", err
	}
	return f.Name, s.publish(ctx, change{Key: key, Record: &r, Stories: issue.Told}, paper.Report,
		func(out io.Writer, scratch *Scratch) ([]byte, error) { return issue.Write(out, scratch, note) })
}

// toldByAll adds the latest marks of the paper's quiet feeds, whose own editions may all expire.
func (s *Shelf) toldByAll(paper Paper, changed map[string]stories.Marks) (map[string]stories.Marks, error) {
	all := map[string]stories.Marks{}
	for _, feed := range paper.Feeds {
		told, recorded, err := s.Told(feed)
		if err != nil {
			return nil, err
		} else if recorded {
			all[feed] = told.Latest()
		}
	}
	maps.Copy(all, changed)
	return all, nil
}

func (s *Shelf) editionStem(paper Paper, date time.Time) string {
	const longestName = 100 // Leaves room for the date.
	name := safefile.Name(paper.Name)
	name = strings.ToValidUTF8(name[:min(len(name), longestName)], "")
	fields := nameFields{title: name, source: name, date: date}
	stem := fillPattern(cmp.Or(paper.Pattern, "{title} {date}"), fields)
	if !strings.Contains(cmp.Or(paper.Pattern, "{date}"), "{date}") {
		stem += " " + date.Format(time.DateOnly)
	}
	return path.Join(s.filledFolder(paper.Folder, fields, newsFolder, paper.Name), stem)
}

// following numbers the day's second and later editions. A reader keeps a
// book's position and cover by its name, so not even a deleted one's is reused.
func following(stem, last string) string {
	rest, sameDay := strings.CutPrefix(last, stem)
	if !sameDay {
		return stem
	}
	number := 1
	_, _ = fmt.Sscanf(rest, " (%d)", &number) // The day's first has no number.
	return fmt.Sprintf("%s (%d)", stem, number+1)
}
