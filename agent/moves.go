package agent

import (
	"cmp"
	"maps"

	"readersync/internal/config"
	"readersync/shelf"
)

// followMoves gives each source that has a new address the history of its old one.
func (p *pass) followMoves() error {
	moves, err := p.shelf.FollowSources(rosterOf(p.config, p.calendar.history))
	if err != nil {
		return err
	}
	if p.readOnly {
		// Nothing has moved, so a dry run goes by the old ids.
		for _, run := range p.runs {
			run.source.ID = formerID(moves, run.source.ID)
		}
		return nil
	}
	moved := map[string]result{}
	for id, last := range p.calendar.Sources {
		last.Parent = cmp.Or(moves[last.Parent], last.Parent)
		if p.calendar.Sources[id] = last; moves[id] != "" {
			moved[moves[id]] = last
			delete(p.calendar.Sources, id)
		}
	}
	maps.Copy(p.calendar.Sources, moved)
	return nil
}

func rosterOf(settings *config.Config, last history) shelf.Roster {
	roster := shelf.Roster{Earlier: map[string]string{}}
	for _, source := range settings.Sources {
		if !source.Unsorted {
			roster.Sources = append(roster.Sources, shelf.Source{Source: source})
		}
	}
	for _, problem := range settings.Problems {
		if problem.Failed {
			roster.Faulty = append(roster.Faulty, problem.Source)
		}
	}
	for id, result := range last.Sources {
		if result.Parent == "" {
			roster.Earlier[id] = result.Name
		}
	}
	return roster
}

func formerID(moves map[string]string, id string) string {
	for from, to := range moves {
		if to == id {
			return from
		}
	}
	return id
}
