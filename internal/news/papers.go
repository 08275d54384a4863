package news

import (
	"slices"

	"readersync/internal/config"
	"readersync/internal/news/stories"
	"readersync/internal/storage/safefile"
	"readersync/shelf"
)

// PaperKey is the same for the sources of one paper.
func PaperKey(source config.Source) string { return safefile.Fold(source.Edition) }

// paper is one paper in one pass.
type paper struct {
	shelf.Paper
	// sections are its feeds that were read.
	sections []*Feed
	failure  error
}

// papersOf groups the feeds that were read, in their order. A paper counts in
// the feeds that are not in this pass, and has the first one's settings.
func (r Roster) papersOf(all []*Feed) []*paper {
	var papers []*paper
	byKey := map[string]*paper{}
	for _, f := range all {
		if f.gathered == nil {
			continue
		}
		key := PaperKey(f.Source)
		if byKey[key] == nil {
			byKey[key] = &paper{Paper: shelf.Paper{Name: f.Source.Edition, Settings: f.Source.Settings, Report: f.Report}}
			papers = append(papers, byKey[key])
		}
		byKey[key].sections = append(byKey[key].sections, f)
	}
	var names []string
	named, hasSettings, listed := map[string]bool{}, map[string]bool{}, map[[2]string]bool{}
	for _, source := range r.Sources {
		key := PaperKey(source)
		if !named[key] {
			named[key], names = true, append(names, source.Edition)
		}
		p := byKey[key]
		if p == nil || listed[[2]string{key, source.ID}] {
			continue
		}
		listed[[2]string{key, source.ID}], p.Feeds = true, append(p.Feeds, source.ID)
		if first := p.sections[0]; !hasSettings[key] && !first.Typed && (source.ID == first.Source.ID || r.IsFeed(source.ID)) {
			hasSettings[key], p.Settings = true, source.Settings
		}
	}
	for _, p := range papers {
		p.Others = names
	}
	return papers
}

// selectStories leaves each section the newest of its stories that no other
// feed of the paper has printed, and passes over the rest.
func (d *Desk) selectStories(p *paper) error {
	fresh := map[string][]stories.Story{}
	for _, f := range p.sections {
		if len(f.gathered.fresh) > 0 {
			fresh[f.Source.ID] = f.gathered.fresh
		}
	}
	if len(fresh) == 0 {
		return nil
	}
	repeats := stories.NewRepeats(fresh)
	for _, feed := range p.Feeds {
		told, _, err := d.Shelf.Told(feed)
		if err != nil {
			return err
		}
		repeats.Compare(feed, told)
	}
	for _, f := range p.sections {
		g := f.gathered
		untold := slices.DeleteFunc(slices.Clone(g.fresh), func(s stories.Story) bool { return repeats.Has(f.Source.ID, s) })
		g.choose(untold, f.newsLimit())
		repeats.Compare(f.Source.ID, stories.MarksOf(g.fresh))
	}
	return nil
}

// choose keeps the newest of the untold stories, and those that have been waiting.
func (g *gatheredFeed) choose(untold []stories.Story, limit int) {
	chosen := map[int]bool{}
	for _, s := range untold {
		chosen[s.Index] = !g.waitingSince[s.Index].IsZero()
	}
	for _, s := range newest(slices.DeleteFunc(untold, func(s stories.Story) bool { return chosen[s.Index] }), limit) {
		chosen[s.Index] = true
	}
	rest := slices.DeleteFunc(slices.Clone(g.fresh), func(s stories.Story) bool { return chosen[s.Index] })
	g.marks = append(g.marks, stories.PassedOver(rest)...)
	g.fresh = slices.DeleteFunc(g.fresh, func(s stories.Story) bool { return !chosen[s.Index] })
}
