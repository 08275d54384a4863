package edition

import (
	"fmt"
	"strings"

	"readersync/internal/plain"
	"readersync/internal/web"
)

// maxWarnings is per section: a site that is down would give one for each story.
const maxWarnings = 5

// warnings gathers the problems of a section's articles, each cause once.
type warnings struct {
	causes  []cause
	section int // where the current section's causes start
}

type cause struct {
	section int
	problem error
	// item and headline are those of the first article that met it.
	item     int
	headline string
	others   int
}

func (w *warnings) add(item int, e entry) {
	if w.section < len(w.causes) && w.causes[w.section].section != e.sectionNumber {
		w.section = len(w.causes)
	}
	seen := map[string]bool{}
	for _, problem := range e.Problems {
		if text := problem.Error(); !seen[text] {
			seen[text] = true
			w.count(cause{section: e.sectionNumber, problem: problem, item: item, headline: plain.Shorten(e.Title, 60)})
		}
	}
}

func (w *warnings) count(c cause) {
	for i := w.section; i < len(w.causes); i++ {
		if w.causes[i].problem.Error() == c.problem.Error() {
			w.causes[i].others++
			return
		}
	}
	if len(w.causes)-w.section < maxWarnings {
		w.causes = append(w.causes, c)
	}
}

func (w *warnings) list() []Warning {
	var list []Warning
	for _, c := range w.causes {
		where := `in "` + c.headline + `"`
		if c.others > 0 {
			where += fmt.Sprintf(" and %d more", c.others)
		}
		text := c.problem.Error()
		if web.IsPassing(c.problem) {
			// Its own step is to wait for another try, which a printed story does not get.
			text, _, _ = strings.Cut(text, "; ")
			text += "; follow the article's link for the rest"
		}
		list = append(list, Warning{Item: c.item, Text: where + ", " + text, Cause: c.problem})
	}
	return list
}
