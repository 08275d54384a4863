package setup

import (
	"context"
	"slices"
	"strings"

	"readersync/agent"
	"readersync/internal/config"
	"readersync/internal/config/opml"
	"readersync/internal/plain/advice"
)

// OnePaper puts every feed of the local files into the top-level folder of this
// name, due at the given value of `at`, and returns how many there are. Catalogs
// stay where they are, and a feed keeps its attributes, but for its schedule.
func (e *Editor) OnePaper(ctx context.Context, name, at string) (feeds int, err error) {
	if name = strings.TrimSpace(name); name == "" {
		return 0, &agent.UsageError{Err: errEmptyName}
	}
	if err := checkName(name); err != nil {
		return 0, err
	}
	if _, err := checkAttributes(map[string]string{"at": at}, "", false); err != nil {
		return 0, err
	}
	kinds := map[string]string{}
	status, _ := agent.New(e.options).Status(ctx) // Without it, the outlines' types decide.
	for _, s := range status.Sources {
		kinds[s.ID] = s.Kind
	}
	own, err := e.startEdit(ctx)
	if err != nil {
		return 0, err
	}
	defer own.Close()
	isFeed := map[config.Key]bool{}
	for _, s := range own.config.Sources {
		if kinds[s.ID] == "feed" || kinds[s.ID] == "" && !s.CatalogHint && !s.Unsorted && s.Path+s.Query == "" {
			isFeed[s.Key()] = true
			own.main().promote(s)
		}
	}
	if len(isFeed) == 0 {
		return 0, &agent.UsageError{Err: advice.New(advice.AddSource, "there is no feed to put in a paper", "add one with readersync add URL")}
	}
	var changed []*opmlFile
	for _, file := range own.files {
		entries := slices.DeleteFunc(slices.Collect(file.Entries()), func(entry opml.Entry) bool { return !isFeed[config.KeyOf(entry)] })
		if len(entries) > 0 {
			file.Gather(entries, name).Set("at", strings.TrimSpace(at))
			changed = append(changed, file)
		}
	}
	return len(isFeed), own.save(changed...)
}
