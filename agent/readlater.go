package agent

import (
	"fmt"
	"net/url"
	"slices"

	"readersync/internal/config"
	"readersync/internal/news/article"
	"readersync/internal/plain"
)

const (
	readLaterPaper = "Read later"
	// mostArticles keeps an edition within what a reader makes in one stay on the network.
	mostArticles = 200
)

// keepForLater hands an article of the address list to the desk, as a feed of one
// story. So it has its own login, and its edition remembers it like any story.
func (run *sourceRun) keepForLater(address *url.URL, a article.Article) error {
	run.pass.lines.decide(run, articleLine)
	feed := run.asFeed()
	settings := config.DefaultSettings()
	// No feed offers these again, so their editions are never cleared away.
	settings.Images, settings.Keep = run.source.Images, config.All
	feed.Source.Settings, feed.Source.Edition, feed.Typed = settings, readLaterPaper, true
	return run.pass.desk.GatherArticle(feed, address, a)
}

// delivered reports whether an article is in an edition, of this pass or an earlier one.
func (run *sourceRun) delivered() bool {
	told, _, err := run.pass.shelf.Told(run.source.ID)
	return run.Stories > 0 || err == nil && len(told) > 0
}

// reportArticlesAsOne leaves one source in the report for all the articles that
// have arrived, and none for the lines that were put off, which so stay due.
func (l *addressList) reportArticlesAsOne(found config.KnownLines) {
	p := l.pass
	var first *sourceRun
	dropped, waiting := map[*tally]bool{}, 0
	for _, run := range p.runs {
		switch {
		case run.line == putOffLine:
			dropped[run.tally] = true
			waiting++
		case run.line != articleLine || found[run.source.BroughtID()].Kind != config.BroughtLine:
		case first == nil:
			first = run
		default:
			dropped[run.tally] = true
			first.add(run.Counts)
			first.Stories += run.Stories
			first.Problems = append(first.Problems, run.Problems[:min(len(run.Problems), max(maxProblems-len(first.Problems), 0))]...)
		}
	}
	p.runs = slices.DeleteFunc(slices.Clone(p.runs), func(run *sourceRun) bool { return dropped[run.tally] })
	p.tallies = slices.DeleteFunc(p.tallies, func(t *tally) bool { return dropped[t] })
	if first != nil {
		first.Name = readLaterPaper
	}
	p.config.Sources = slices.DeleteFunc(p.config.Sources, func(source config.Source) bool {
		return source.Unsorted && found[source.BroughtID()].Kind == config.BroughtLine && (first == nil || source.ID != first.source.ID)
	})
	for i, source := range p.config.Sources {
		if first != nil && source.ID == first.source.ID {
			p.config.Sources[i].Name = readLaterPaper
		}
	}
	if waiting > 0 {
		p.warn(fmt.Sprintf("an edition takes about %d articles, so the next sync goes on with %s of %s",
			mostArticles, plain.Count(waiting, "more line"), config.AddressList))
	}
}

// putOff leaves a line for the next pass once the edition is full.
func (l *addressList) putOff(run *sourceRun) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.articles >= mostArticles {
		run.line = putOffLine
	}
	return run.line == putOffLine
}
