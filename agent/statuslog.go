package agent

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"readersync/internal/plain"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// String gives the status in plain words, as the status file holds it.
func (s Status) String() string {
	var text strings.Builder
	switch {
	case s.Running:
		text.WriteString("A sync is running now.\n")
	case s.LastPass == nil:
		text.WriteString("Nothing has been synced yet.\n")
	default:
		fmt.Fprintf(&text, "Last sync: %s\n", s.clock(*s.LastPass))
	}
	for _, warning := range s.Warnings {
		fmt.Fprintf(&text, "\n%s\n", warning)
	}
	for _, source := range s.Sources {
		fmt.Fprintf(&text, "\n%s: %s\n", plain.Line(source.Name), source.Summary())
		if times := s.times(source); times != "" {
			fmt.Fprintf(&text, "  %s\n", times)
		}
		for _, problem := range source.Problems {
			fmt.Fprintf(&text, "  - %s\n", plain.Line(strings.TrimPrefix(problem, source.Name+": ")))
		}
	}
	return text.String()
}

// Summary gives the last result in a few words.
func (s SourceStatus) Summary() string {
	switch s.Result {
	case NeverSynced:
		return "not synced yet"
	case Failed:
		return "could not be synced"
	case Gone:
		return "gone from its server, so it is no longer asked for"
	}
	return s.SourceReport.Summary()
}

// Summary gives the counts in a few words.
func (r SourceReport) Summary() string {
	if r.Stories == 0 {
		return r.String()
	}
	stories := fmt.Sprintf("%d new stories", r.Stories)
	if r.Stories == 1 {
		stories = "1 new story"
	}
	if r.Counts == (Counts{}) {
		return stories
	}
	return stories + ", " + r.String()
}

func (s Status) times(source SourceStatus) string {
	var parts []string
	if source.LastRun != nil {
		parts = append(parts, "Last run: "+s.clock(*source.LastRun)+".")
	}
	switch {
	case source.NextRun == nil:
	case source.NextRun.After(s.now):
		parts = append(parts, "Next run: "+s.clock(*source.NextRun)+".")
	default:
		parts = append(parts, "Next run: as soon as possible.")
	}
	return strings.Join(parts, " ")
}

func (s Status) clock(t time.Time) string {
	return t.In(s.now.Location()).Format("Mon 2 Jan 2006, 15:04")
}

func (p *pass) writeStatusLog() error { return writeLog(p.library, p.status().String()) }

// logRefusal tells an owner with no terminal why nothing syncs.
func (a *Agent) logRefusal(cause error) {
	library, err := safefile.Open(a.options.Library)
	if err != nil {
		return
	}
	defer func() { _ = library.Close() }()
	_ = writeLog(library, "Nothing can be synced until the OPML file is mended.\n\n"+plain.Line(cause.Error())+"\n")
}

// writeLog spares the flash a write that would change nothing.
func writeLog(library *safefile.Volume, text string) error {
	if old, _ := library.ReadFile(layout.StatusLog); bytes.Equal(old, []byte(text)) {
		return nil
	}
	return library.WriteFile(layout.StatusLog, []byte(text))
}
