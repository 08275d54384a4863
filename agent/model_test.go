package agent

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

var histories = flag.Uint64("histories", 4, "how many random histories to compare with the model")

// work is the simplest account of one book of a mirrored shelf.
type work struct {
	number int
	id     string
	// These are its revisions on the server, on the reader and in the records, or 0.
	listed, local, recorded int
	opened, left, held      bool
	file                    string
}

// title is shared by a few pairs of books.
func (w *work) title() string {
	if w.number < 15 {
		return fmt.Sprint("Book ", w.number/6*6+w.number%3)
	}
	return fmt.Sprint("Book ", w.number)
}

func (w *work) bytes(revision int) []byte {
	return testkit.EPUB(w.title(),
		testkit.Member{Name: "chapter.xhtml", Data: testkit.Noise(byte(w.number), 2000)},
		testkit.Member{Name: "errata.xhtml", Data: fmt.Append(nil, "Revision ", revision)})
}

// sync is what a pass should do to the book.
func (w *work) sync() {
	switch {
	case w.listed == 0 && w.recorded != 0 && w.local != 0 && !w.opened:
		w.local, w.recorded, w.held = 0, 0, false
	case w.listed == 0:
	case w.recorded == 0 && w.local != 0:
		w.recorded = w.listed
	case w.recorded == 0, w.local == 0 && (w.left || w.held), w.local != 0 && w.recorded != w.listed && !w.opened:
		w.local, w.recorded, w.held = w.listed, w.listed, false
	case w.local != 0 && w.recorded != w.listed:
		w.held = true
	}
	w.left = w.listed == 0
}

type model struct {
	*rig
	t       *testing.T
	random  *rand.Rand
	works   []*work
	name    string
	counter int
}

func (m *model) next() int {
	m.counter++
	return m.counter
}

func (m *model) serve() {
	m.Configure(m.t, m.Outline(m.name, "/shelf", `mirror="true"`))
	var books []site.Book
	for _, w := range m.works {
		if w.listed != 0 {
			books = append(books, site.Book{ID: w.id, Title: w.title(), Author: "Ann", Revision: w.listed, Data: w.bytes(w.listed)})
		}
	}
	m.Catalog("/shelf", books...)
}

// check runs a clean pass, and compares the library with the model.
func (m *model) check() {
	m.serve()
	if report := m.sync(m.t, SyncRequest{}); report.Failed > 0 {
		m.t.Fatalf("%+v", report)
	}
	files := map[string][]byte{}
	for _, name := range m.Files(m.t) {
		if strings.HasSuffix(name, ".epub") {
			files[name] = m.Read(m.t, name)
		}
	}
	for _, w := range m.works {
		if w.sync(); w.local == 0 {
			continue
		}
		want, found := w.bytes(w.local), ""
		for name, data := range files {
			if bytes.Equal(data, want) {
				found = name
			}
		}
		if !strings.HasPrefix(path.Base(found), "Ann - "+w.title()) || w.opened && found != w.file {
			m.t.Fatalf("%+v is in %q", w, found)
		}
		w.file = found
		delete(files, found)
	}
	for name := range files {
		m.t.Fatalf("%s should not be there", name)
	}
}

func (m *model) change(w *work) {
	action := []string{"publish", "publish", "withdraw", "delete", "read", "finish"}[m.random.IntN(6)]
	m.t.Logf("%s %+v", action, w)
	sidecar := strings.TrimSuffix(w.file, ".epub") + ".sdr"
	switch {
	case action == "withdraw":
		w.listed = 0
	case w.local == 0:
		if w.listed == 0 {
			w.listed = m.next()
		}
	case action == "delete":
		testkit.Must(m.t, os.Remove(m.Path(w.file)))
		testkit.Must(m.t, os.RemoveAll(m.Path(sidecar)))
		w.local, w.opened = 0, false
	case action == "read", action == "finish":
		progress := map[string]string{"read": `["percent_finished"] = 0.5`, "finish": `["summary"] = { ["status"] = "complete" }`}[action]
		m.Write(m.t, sidecar+"/metadata.epub.lua", []byte("return { "+progress+" }"))
		w.opened = true
	default:
		w.listed = m.next()
	}
}

var upheavals = []string{"none", "new ids", "reused ids", "new address", "new name", "lost state"}

func (m *model) upset(upheaval string) {
	m.t.Log(upheaval)
	switch upheaval {
	case "new ids":
		for _, w := range m.works {
			w.id = fmt.Sprint("new", m.next())
		}
	case "reused ids":
		m.random.Shuffle(len(m.works), func(i, j int) { m.works[i].id, m.works[j].id = m.works[j].id, m.works[i].id })
	case "new address":
		m.Site = site.New(m.t)
	case "new name":
		m.name = fmt.Sprint("Shelf ", m.next())
	case "lost state":
		testkit.Must(m.t, os.Remove(m.Path(".readersync/state.db")))
		for _, w := range m.works {
			w.recorded, w.held = 0, false
		}
	}
}

// disturb runs a pass that the server or the storage lets down.
func (m *model) disturb() {
	m.serve()
	engine, fault := m.agent(), []string{"none", "page", "book", "storage"}[m.random.IntN(4)]
	m.t.Log("fault:", fault)
	switch fault {
	case "none":
		return
	case "page":
		m.Handle("/shelf/2", site.Status(http.StatusInternalServerError))
	case "book":
		m.Put("/files/"+m.works[m.random.IntN(len(m.works))].id, []byte("<html><body>Sorry</body></html>"))
	case "storage":
		var left atomic.Int64
		left.Store(m.random.Int64N(60))
		engine.options.beforeStep = func(string, string) error {
			if left.Add(-1) < 0 {
				return syscall.EIO
			}
			return nil
		}
	}
	_, _ = engine.Sync(m.t.Context(), SyncRequest{})
}

func TestRandomHistoriesMatchTheModel(t *testing.T) {
	testkit.Slow(t)
	const books, lively, changesInAPass = 44, 12, 5
	for seed := range *histories {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			m := &model{rig: newRig(t), t: t, random: rand.New(rand.NewPCG(seed, 1)), name: "Home", counter: 1}
			for number := range books {
				m.works = append(m.works, &work{number: number, id: fmt.Sprint(number), listed: m.next()})
			}
			m.check()
			history := slices.Concat(upheavals, upheavals)
			m.random.Shuffle(len(history), func(i, j int) { history[i], history[j] = history[j], history[i] })
			for _, upheaval := range history {
				// Changes go to a few books, so that each lives through several.
				for _, at := range m.random.Perm(lively)[:changesInAPass] {
					m.change(m.works[at*3])
				}
				m.upset(upheaval)
				m.disturb()
				m.check()
			}
		})
	}
}
