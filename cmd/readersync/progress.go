package main

import (
	"fmt"
	"io"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/term"

	"readersync/agent"
	"readersync/internal/plain"
)

const (
	redrawEvery = 100 * time.Millisecond
	usualWidth  = 80 // Of a terminal.
)

// progress prints a line for each file and problem and, on a terminal, keeps
// one more line up to date with the download in hand.
type progress struct {
	out           io.Writer
	now           func() time.Time
	dryRun, quiet bool
	// width is 0 unless out is a terminal.
	width int
	// drawn is the length of the line now showing.
	drawn   int
	drawnAt time.Time

	// downloads holds how far each has come, to count the bytes of all together.
	downloads map[string]int64
	bytes     int64
	since     time.Time
}

func (a *app) progress(dryRun bool) *progress {
	// What a dry run would do is all that it is there to show.
	p := &progress{out: a.stderr, now: a.now, dryRun: dryRun, quiet: a.quiet && !dryRun, downloads: map[string]int64{}, since: a.now()}
	// The lines of --verbose would run into the one that is kept up to date.
	if fd := int(a.stderr.Fd()); term.IsTerminal(fd) && !a.quiet && !a.verbose {
		if p.width, _, _ = term.GetSize(fd); p.width <= 0 {
			p.width = usualWidth
		}
	}
	return p
}

func (p *progress) show(e agent.Event) {
	if e.Kind == agent.Progress {
		if p.width > 0 {
			p.draw(e)
		}
		return
	}
	p.clear()
	switch {
	case e.Kind == agent.Problem:
		fmt.Fprintln(p.out, e.Text)
	case p.quiet:
	case p.dryRun:
		fmt.Fprintf(p.out, "would be %s: %s\n", e.Kind, e.Text)
	case e.Items > 1:
		fmt.Fprintf(p.out, "%s: %s (%d of %d)\n", e.Kind, e.Text, e.Item, e.Items)
	default:
		fmt.Fprintf(p.out, "%s: %s\n", e.Kind, e.Text)
	}
}

func (p *progress) draw(e agent.Event) {
	// A resumed download's first report includes bytes from an earlier pass.
	if before, known := p.downloads[e.Text]; known {
		p.bytes += max(e.Done-before, 0)
	}
	if p.downloads[e.Text] = e.Done; e.Done == e.Total {
		delete(p.downloads, e.Text)
	}
	now := p.now()
	if now.Sub(p.drawnAt) < redrawEvery {
		return
	}
	figures := ""
	if e.Done > 0 {
		figures = "  " + plain.Size(e.Done)
		if e.Total > 0 {
			figures += " of " + plain.Size(e.Total)
		}
		figures += "  " + plain.Size(int64(float64(p.bytes)/max(now.Sub(p.since), redrawEvery).Seconds())) + "/s"
	}
	place := ""
	if e.Items > 1 {
		place = fmt.Sprintf("%d of %d  ", e.Item, e.Items)
	}
	// Half of the room goes unused, as a title's characters may be two cells wide.
	line := place + plain.Shorten(e.Text, max((p.width-len(place)-len(figures)-1)/2, 1)) + figures
	p.clear()
	fmt.Fprint(p.out, line)
	p.drawn, p.drawnAt = min(2*utf8.RuneCountInString(line), p.width-1), now
}

// clear writes spaces, which also work where escape sequences do not.
func (p *progress) clear() {
	if p.drawn > 0 {
		fmt.Fprint(p.out, "\r", strings.Repeat(" ", p.drawn), "\r")
		p.drawn = 0
	}
}
