package agent

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"readersync/internal/ebook/format"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
	"readersync/shelf"
)

// look opens the shelf for reading, for as long as read takes.
func (a *Agent) look(ctx context.Context, read func(*shelf.Shelf) error) error {
	w, err := a.openWorkspace(a.configOrDefault(ctx), true)
	if err != nil {
		return err
	}
	if err = w.openShelf(); err == nil {
		err = read(w.shelf)
	}
	return cmp.Or(err, w.close())
}

// Trash lists the files in the trash, oldest first.
func (a *Agent) Trash(ctx context.Context) (trash []shelf.Trashed, err error) {
	err = a.look(ctx, func(s *shelf.Shelf) error {
		trash = s.Trash()
		return nil
	})
	return trash, err
}

// Restore puts back the trashed file that has this id, name or title, or the
// only one whose name contains it. It returns the file's name in the library.
func (a *Agent) Restore(ctx context.Context, name string) (string, error) {
	restored, _, err := a.RestoreWithWarnings(ctx, name)
	return restored, err
}

// RestoreWithWarnings is Restore, and also says if the reader could not be told of the file.
func (a *Agent) RestoreWithWarnings(ctx context.Context, name string) (restored string, warnings []string, err error) {
	w, err := a.openWorkspace(a.configOrDefault(ctx), false)
	if err != nil {
		return "", nil, err
	}
	w.onWarning = func(text string) { warnings = append(warnings, plain.Line(text)) }
	if err = w.openShelf(); err == nil {
		var id string
		if id, err = findInTrash(w.shelf.Trash(), name); err == nil {
			restored, err = w.shelf.Restore(id)
		}
	}
	err = cmp.Or(err, w.closeAndRefresh(ctx, true))
	return restored, warnings, err
}

func findInTrash(trash []shelf.Trashed, name string) (string, error) {
	wanted := strings.ToLower(strings.TrimSpace(name))
	exactly := func(t shelf.Trashed) bool {
		return slices.ContainsFunc([]string{t.ID, t.Name, path.Base(t.Name), format.WithoutExtension(path.Base(t.Name)), t.Title},
			func(label string) bool { return strings.ToLower(label) == wanted })
	}
	partly := func(t shelf.Trashed) bool { return strings.Contains(strings.ToLower(t.Name), wanted) }
	for _, matches := range []func(shelf.Trashed) bool{exactly, partly} {
		found := slices.DeleteFunc(slices.Clone(trash), func(t shelf.Trashed) bool { return !matches(t) })
		if len(found) == 0 {
			continue
		}
		// Of several copies of one book, the last to leave is meant.
		last := found[len(found)-1]
		if slices.ContainsFunc(found, func(t shelf.Trashed) bool { return t.Name != last.Name }) {
			return "", advice.New(advice.LookInTrash, fmt.Sprintf("%s in the trash match %q", plain.Count(len(found), "file"), name),
				"run readersync restore for the list, and give a whole name")
		}
		return last.ID, nil
	}
	return "", advice.New(advice.LookInTrash, fmt.Sprintf("nothing in the trash is named %q", name), "run readersync restore for the list")
}
