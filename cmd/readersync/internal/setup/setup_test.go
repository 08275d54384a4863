package setup

import (
	"errors"
	"maps"
	"strings"
	"testing"

	"readersync/agent"
	"readersync/internal/config"
	"readersync/internal/storage/layout"
	"readersync/internal/testkit"
)

func TestArrangingSourcesKeepsThemTheSame(t *testing.T) {
	library := testkit.Library{Dir: t.TempDir()}
	library.Configure(t, `<outline text="Home" user="ida" password="pw" path="Shelf"><outline text="A" xmlUrl="https://a.test/" limit="3"/></outline>`)
	a, ctx := New(agent.Options{Library: library.Dir}), t.Context()
	load := func() *config.Config {
		c, err := config.Load(ctx, config.Options{File: library.Path(layout.OPML)})
		testkit.Must(t, err)
		if len(c.Sources) != 1 || len(c.Problems) > 0 {
			t.Fatalf("got %+v", c)
		}
		return c
	}
	id := load().Sources[0].ID

	testkit.Must(t, a.Move(ctx, id, "Evening"))
	testkit.Must(t, a.Rename(ctx, Target{Source: id}, "<b>B</b>"))
	testkit.Must(t, a.Rename(ctx, Target{Folder: "evening"}, "Late"))
	testkit.Must(t, a.SetAttributes(ctx, Target{Source: id}, map[string]string{"MIRROR": "yes"}, []string{"limit"}))
	testkit.Must(t, a.SetAttributes(ctx, Target{Folder: "Late"}, map[string]string{"keep": "2"}, nil))
	testkit.Must(t, a.SetAttributes(ctx, Target{}, map[string]string{"screen": "600x800", "images": "no"}, nil))
	c := load()
	if s := c.Sources[0]; s.ID != id || s.Name != "<b>B</b>" || s.Edition != "Late" || s.Access.Password != "pw" ||
		!s.Mirror || s.Limit != 0 || s.Keep != 2 || s.Images || c.Width != 600 {
		t.Errorf("got %+v", c)
	}
	attributes, err := a.Attributes(ctx, Target{Source: id})
	if want := map[string]string{"user": "ida", "password": "", "path": "Shelf", "mirror": "yes"}; err != nil || !maps.Equal(attributes, want) {
		t.Errorf("got %v, %v", attributes, err)
	}

	for says, err := range map[string]error{
		"not a count":       a.SetAttributes(ctx, Target{Source: id}, map[string]string{"images": "yes", "limit": "x"}, nil),
		"rs:defaults":       a.SetAttributes(ctx, Target{Folder: "Late"}, map[string]string{"screen": "600x800"}, nil),
		"no attribute":      a.SetAttributes(ctx, Target{}, nil, []string{"xmlUrl"}),
		"empty":             a.Rename(ctx, Target{Source: id}, " "),
		"control character": a.Move(ctx, id, "a\nb"),
		"nothing":           a.Move(ctx, "C", "Late"),
	} {
		if !errors.As(err, new(*agent.UsageError)) || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
	if after := load(); string(after.Data) != string(c.Data) {
		t.Errorf("a refused edit changed the file:\n%s", after.Data)
	}
}
