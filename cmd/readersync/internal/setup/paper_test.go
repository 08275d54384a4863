package setup

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"readersync/agent"
	"readersync/internal/plain/advice"
	"readersync/internal/testkit"
)

func editorOf(t *testing.T, files map[string]string) *Editor {
	dir := t.TempDir()
	for name, outlines := range files {
		testkit.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(testkit.OPML(outlines)), 0o644))
	}
	return New(agent.Options{Library: dir})
}

func TestOnePaperTakesEveryFeedAndNoCatalog(t *testing.T) {
	e := editorOf(t, map[string]string{
		"readersync.opml": `<outline type="opds" text="Books" xmlUrl="https://books.example/opds" rs:every="2h"/>
			<outline text="Paid" rs:user="ida" rs:password="hunter2" rs:every="1h" rs:limit="3">
				<outline text="Inner"><outline text="A" xmlUrl="https://a.example/feed"/></outline>
			</outline>
			<outline text="Morning" rs:every="3h"><outline text="Sub" rs:at="9:00"><outline text="B" xmlUrl="https://b.example/feed"/></outline></outline>
			<outline text="C" xmlUrl="https://c.example/feed" rs:at="18:00"/>`,
		"export.opml": `<outline text="Tech"><outline text="D" xmlUrl="https://d.example/feed"/></outline>`,
	})
	for range 2 {
		feeds, err := e.OnePaper(t.Context(), "Morning", "06:30")
		testkit.Must(t, err)
		sources, err := e.Sources(t.Context())
		testkit.Must(t, err)
		got := []string{fmt.Sprint(feeds)}
		for _, s := range sources {
			got = append(got, fmt.Sprint(s.Edition, "/", s.Name, s.At, s.Every, s.Limit, " ", s.Access.Password))
		}
		testkit.Equal(t, got, "4", "Books/Books[] 2h0m0s 0 ", "Morning/B[6h30m0s] 0s 0 ", "Morning/A[6h30m0s] 0s 3 hunter2",
			"Morning/C[6h30m0s] 0s 0 ", "Morning/D[6h30m0s] 0s 0 ")
	}
	if e.Has(t.Context(), Target{Folder: "Paid"}) {
		t.Error("an emptied folder stays")
	}
	if _, err := e.OnePaper(t.Context(), "Morning", "soon"); err == nil {
		t.Error("a wrong time is taken")
	}
	if _, err := editorOf(t, nil).OnePaper(t.Context(), "Morning", "06:30"); advice.Of(err).Kind != advice.AddSource {
		t.Errorf("with no feed: %v", err)
	}
}
