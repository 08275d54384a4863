package agent

import (
	"cmp"
	"slices"
	"strings"

	"readersync/internal/config"
	"readersync/shelf"
)

// choose enlists the sources that this pass is for, and reports the OPML file's problems.
func (p *pass) choose(names []string) error {
	named := func(labels ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return isAmong(name, labels) })
	}
	if err := p.checkNames(names); err != nil {
		return err
	}
	timetable := p.calendar.timetable(p.config.Sources)
	for _, source := range p.config.Sources {
		switch asked := named(namesOf(source)...); {
		case len(names) > 0 && !asked, p.dueOnly && !p.calendar.hasCome(timetable[source.ID]):
		case !asked && p.calendar.past(source).Gone:
			p.tallies = append(p.tallies, p.newTally(source.Name))
			p.tallies[len(p.tallies)-1].onEvent(shelf.Event{Kind: shelf.Skipped, Text: goneText})
		default:
			p.enlist(source)
		}
	}
	for _, problem := range p.config.Problems {
		switch {
		case len(names) > 0 && !named(problem.Source):
		case problem.Failed:
			t := p.newTally(cmp.Or(problem.Source, problem.File))
			t.failure, t.Failed, t.Problems = problem, 1, []string{p.sentence(problem.Error())}
			p.tallies = append(p.tallies, t)
			p.observe(Event{Kind: Problem, Text: t.Problems[0]})
		default:
			p.warn(problem.Error())
		}
	}
	if len(p.config.Sources)+len(p.config.Problems)+p.config.Brought == 0 {
		p.warn("the OPML file lists no catalog or feed yet; add one to it, or run readersync add URL")
	}
	return nil
}

// namesOf lists what a command may call a source.
func namesOf(source config.Source) []string {
	return []string{source.Name, source.Edition, source.Edition + "/" + source.Name}
}

// isAmong matches a name as it was typed.
func isAmong(name string, labels []string) bool {
	return slices.ContainsFunc(labels, func(label string) bool { return strings.EqualFold(strings.TrimSpace(name), label) })
}

func (p *pass) checkNames(names []string) error {
	var known []string
	for _, source := range p.config.Sources {
		known = append(known, namesOf(source)...)
	}
	for _, problem := range p.config.Problems {
		known = append(known, problem.Source)
	}
	for _, name := range names {
		if !isAmong(name, known) {
			return &UsageError{p.config.NoSuchName("no source or folder is named", p.clean(name))}
		}
	}
	return nil
}
