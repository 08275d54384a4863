package edition

import (
	"fmt"

	"readersync/internal/news/article"
	"readersync/internal/plain"
)

// maxWarnings is per section: a site that is down would give one for each story.
const maxWarnings = 5

// warnings gathers the problems of a section's articles, each cause once.
type warnings struct {
	causes  []cause
	section int // where the current section's causes start
}

type cause struct {
	section, text string
	headline      string // of the first article that met it
	others        int
}

func (w *warnings) add(section string, a article.Article) {
	if w.section < len(w.causes) && w.causes[w.section].section != section {
		w.section = len(w.causes)
	}
	seen := map[string]bool{}
	for _, problem := range a.Problems {
		if text := problem.Error(); !seen[text] {
			seen[text] = true
			w.count(cause{section: section, text: text, headline: plain.Shorten(a.Title, 60)})
		}
	}
}

func (w *warnings) count(c cause) {
	for i := w.section; i < len(w.causes); i++ {
		if w.causes[i].text == c.text {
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
		list = append(list, Warning{Section: c.section, Text: where + ", " + c.text})
	}
	return list
}
