package setup

import (
	"context"
	"errors"
	"path/filepath"

	"readersync/agent"
	"readersync/internal/config"
	"readersync/internal/config/opml"
)

// Checked is what the local OPML files say. It holds no secret.
type Checked struct {
	// Usable is false if a pass would not start. The one problem then says why.
	Usable   bool             `json:"usable"`
	Sources  []CheckedSource  `json:"sources"`
	Problems []CheckedProblem `json:"problems"`
	// Unfetched names the lists on the web, which were not read.
	Unfetched []string `json:"unfetched"`
	// Brought counts the articles and books of the address list that have arrived.
	Brought int `json:"brought,omitempty"`
}

// CheckedSource is a source that a pass would sync.
type CheckedSource struct {
	ID      string `json:"id"`
	Name    string `json:"name"`
	Edition string `json:"edition"`
	File    string `json:"file"`
	Line    int    `json:"line"`
}

// CheckedProblem is something wrong in a file.
type CheckedProblem struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Source string `json:"source"`
	Text   string `json:"text"`
	// Failed is false for a warning.
	Failed bool `json:"failed"`
}

// Check reads the OPML files as a pass would, but with no network, and writes nothing.
func (e *Editor) Check(ctx context.Context) (Checked, error) {
	checked := Checked{Sources: []CheckedSource{}, Problems: []CheckedProblem{}, Unfetched: []string{}}
	c, err := config.Load(ctx, e.configOptions())
	if err != nil {
		problem, ok := errors.AsType[config.Problem](err)
		if !ok {
			problem = config.Unusable(filepath.Base(e.options.Config), err)
		}
		checked.Problems = append(checked.Problems, CheckedProblem(problem))
		return checked, ctx.Err()
	}
	checked.Usable, checked.Brought = true, c.Brought
	for _, list := range c.Unfetched {
		checked.Unfetched = append(checked.Unfetched, list.Name)
	}
	for _, s := range c.Sources {
		checked.Sources = append(checked.Sources, CheckedSource{ID: s.ID, Name: s.Name, Edition: s.Edition, File: s.File, Line: s.Line})
	}
	for _, p := range c.Problems {
		checked.Problems = append(checked.Problems, CheckedProblem(p))
	}
	for _, l := range e.loopbacksIn(c) {
		checked.Problems = append(checked.Problems, CheckedProblem{File: l.file, Line: l.line, Source: l.Name, Text: l.Warning().Error()})
	}
	return checked, nil
}

// Export returns the owner's file, merged with the files beside it and what is left of the address list, as OPML 2.0 without secrets.
func (e *Editor) Export(ctx context.Context) ([]byte, error) {
	main, err := e.openMain()
	if err != nil {
		return nil, err
	}
	neighbours := config.Neighbours(main.path, e.options.Library)
	if main.old == nil && len(neighbours)+len(config.AddressLists(main.dir())) == 0 {
		return nil, &agent.UsageError{Err: config.Missing(main.path)}
	}
	seen := map[config.Key]bool{}
	isNew := func(entry opml.Entry) bool {
		key := config.KeyOf(entry)
		defer func() { seen[key] = true }()
		return !seen[key]
	}
	for entry := range main.Entries() {
		isNew(entry)
	}
	for _, path := range neighbours {
		neighbour, err := openOPML(path)
		if err != nil {
			return nil, err
		}
		main.Merge(neighbour.Document, isNew)
	}
	sources, _ := e.Sources(ctx) // A blank file gives none, and is exported all the same.
	for _, source := range sources {
		main.promote(source)
	}
	main.DropSecrets()
	return main.Bytes(), nil
}
