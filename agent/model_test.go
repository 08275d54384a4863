package agent

import (
	"bytes"
	"fmt"
	"maps"
	"net/http"
	"os"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

// model is the simplest account of a mirrored shelf.
type model struct {
	*rig
	// listed and local hold each book's revision on the server and on the reader.
	listed, local    map[int]int
	deleted, reading map[int]bool
	revisions        int
}

func modelBook(id, revision int) site.Book {
	return site.Book{ID: fmt.Sprint(id), Title: fmt.Sprint("Book ", id), Revision: revision}
}

func modelName(id int) string { return fmt.Sprintf("Books/Home/Book %d.epub", id) }

func (m *model) serve() {
	// One book always stays, since an empty listing removes nothing.
	books := []site.Book{{ID: "0", Title: "Unreadable", Type: "audio/mpeg"}}
	for _, id := range slices.Sorted(maps.Keys(m.listed)) {
		books = append(books, modelBook(id, m.listed[id]))
	}
	m.Catalog("/shelf", books...)
}

// settle runs a clean pass, and compares the library with the model.
func (m *model) settle(t *rapid.T) {
	m.serve()
	if report := m.sync(t, SyncRequest{}); report.Failed > 0 {
		t.Fatalf("%+v", report)
	}
	for id, revision := range m.listed {
		if !m.deleted[id] && !m.reading[id] {
			m.local[id] = revision
		}
	}
	maps.DeleteFunc(m.local, func(id, _ int) bool { return m.listed[id] == 0 && !m.reading[id] })
	for id, revision := range m.local {
		if data, _ := os.ReadFile(m.Path(modelName(id))); !bytes.Equal(data, modelBook(id, revision).Bytes()) {
			t.Fatalf("book %d is not there at revision %d", id, revision)
		}
	}
	entries, _ := os.ReadDir(m.Path("Books/Home"))
	if files := slices.DeleteFunc(entries, os.DirEntry.IsDir); len(files) != len(m.local) {
		t.Fatalf("the library holds %v, want %v", files, m.local)
	}
}

func TestRandomHistoriesMatchTheModel(t *testing.T) {
	const books = 5
	r := newRig(t)
	testkit.Check(t, func(rt *rapid.T) {
		r.Dir = t.TempDir()
		r.Configure(t, r.Outline("Home", "/shelf", `mirror="true"`))
		m := &model{rig: r, listed: map[int]int{}, local: map[int]int{}, deleted: map[int]bool{}, reading: map[int]bool{}}
		for range rapid.IntRange(1, 4).Draw(rt, "passes") {
			for _, id := range rapid.SliceOfN(rapid.IntRange(1, books), 0, 5).Draw(rt, "books") {
				m.change(rt, id)
			}
			m.disturb(rt)
			m.settle(rt)
		}
	})
}

func (m *model) change(t *rapid.T, id int) {
	switch action := rapid.SampledFrom([]string{"publish", "withdraw", "delete", "read"}).Draw(t, "action"); {
	case action == "withdraw":
		delete(m.listed, id)
	case action == "delete" && m.local[id] != 0:
		testkit.Must(t, os.Remove(m.Path(modelName(id))))
		delete(m.local, id)
		m.deleted[id] = true
	case action == "read" && m.local[id] != 0:
		sidecar := m.Path(fmt.Sprintf("Books/Home/Book %d.sdr", id))
		testkit.Must(t, os.MkdirAll(sidecar, 0o755))
		testkit.Must(t, os.WriteFile(sidecar+"/metadata.epub.lua", []byte(`return { ["percent_finished"] = 0.5 }`), 0o644))
		m.reading[id] = true
	default:
		m.revisions++
		m.listed[id] = m.revisions
	}
}

// disturb runs a pass that the server or the storage lets down.
func (m *model) disturb(t *rapid.T) {
	m.serve()
	engine := m.agent()
	switch rapid.SampledFrom([]string{"none", "page", "book", "power"}).Draw(t, "fault") {
	case "none":
		return
	case "page":
		m.Handle("/shelf/2", site.Status(http.StatusInternalServerError))
	case "book":
		m.Put(fmt.Sprint("/files/", rapid.IntRange(1, 5).Draw(t, "book")), []byte("<html><body>Sorry</body></html>"))
	case "power":
		var left atomic.Int64
		left.Store(rapid.Int64Range(0, 60).Draw(t, "steps"))
		engine.options.beforeStep = func(string, string) error {
			if left.Add(-1) < 0 {
				return syscall.EIO
			}
			return nil
		}
	}
	_, _ = engine.Sync(t.Context(), SyncRequest{})
}
