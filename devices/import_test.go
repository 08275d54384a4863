package devices

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"readersync/internal/plain/advice"
	"readersync/internal/storage/layout"
	"readersync/internal/testkit"
)

const (
	fullRescan   = "qndb -s pfmDoneProcessing -m pfmRescanBooksFull"
	bookID       = "'file:///mnt/onboard/" + book + "'"
	nickelTables = `CREATE TABLE content (ContentID TEXT NOT NULL, ReadStatus INT, ___FileSize INT, PRIMARY KEY (ContentID));
		CREATE TABLE Bookmark (BookmarkID TEXT, VolumeID TEXT, Hidden BOOL);
		CREATE TABLE ShelfContent (ShelfName TEXT, ContentId TEXT, _IsDeleted BOOL);`
)

func (r *rig) nickel(statements string) {
	r.sql(filepath.Join(r.options.Library, koboDatabase), statements)
}

func (r *rig) list(name string) {
	info, err := os.Stat(filepath.Join(r.options.Library, name))
	testkit.Must(r.t, err)
	r.nickel(fmt.Sprintf("REPLACE INTO content VALUES ('file:///mnt/onboard/%s', 0, %d);", name, info.Size()))
}

// owe adds a book as a pass does, and returns that pass's device.
func (r *rig) owe(name string) Device {
	if !exists(r.options.Library, layout.RefreshOwed) {
		r.write(files{layout.RefreshOwed: ""})
	}
	device := r.open()
	r.write(files{name: "a book"})
	testkit.Must(r.t, device.Added(r.vol, Document{Name: name, Path: name}))
	return device
}

func (r *rig) wantRefresh(device Device, explicit, wantDone bool, wantError string) {
	r.t.Helper()
	if done, err := device.Refresh(r.t.Context(), explicit); done != wantDone || (err == nil) != (wantError == "") || !strings.Contains(fmt.Sprint(err), wantError) {
		r.t.Fatalf("got %v, %v; want %v, %q", done, err, wantDone, wantError)
	}
}

func TestAnImportIsOwedUntilNickelsDatabaseShowsIt(t *testing.T) {
	onReader(t, "kobo", func(t *testing.T, m *maker, _ Unattended) {
		m.nickel(nickelTables)
		m.answer("n3fssSyncOnboard", "fails")
		m.wantRefresh(m.owe(book), false, false, book)
		m.wantCalls("Rescan", "qndb -m pfmRescanBooks", fullRescan)

		// A file that Nickel refuses causes an import a day, or when the owner asks.
		m.wantRefresh(m.open(), false, false, book)
		m.wantCalls("Rescan")
		m.wantRefresh(m.open(), true, false, book)
		time.Sleep(25 * time.Hour)
		m.wantRefresh(m.open(), false, false, book)
		m.wantCalls("Rescan", "qndb -m pfmRescanBooks", "qndb -m pfmRescanBooks")

		m.list(book)
		m.wantRefresh(m.open(), false, true, "")
		m.wantCalls("qndb")
	})
}

func TestAFullImportWaitsForAnOwnerWhoHasOpenedThePaperMeanwhile(t *testing.T) {
	onReader(t, "kobo", func(t *testing.T, m *maker, _ Unattended) {
		m.nickel(nickelTables)
		time.AfterFunc(3*time.Second, func() { m.answer("ndbCurrentView", "ReadingView") })
		m.wantRefresh(m.owe(book), false, false, "")
		m.wantCalls("Full")
		m.answer("ndbCurrentView", "HomePageView")
		m.wantRefresh(m.open(), false, false, book)
		m.wantCalls("Full", fullRescan)
	})
}

func TestAnImportThatTakesTheStorageAwayIsNotDone(t *testing.T) {
	onReader(t, "kobo", func(t *testing.T, m *maker, _ Unattended) {
		m.nickel(nickelTables)
		answer := m.options.Host.Run
		m.options.Host.Run = func(ctx context.Context, name string, args ...string) ([]byte, error) {
			if args[1] == "n3fssSyncOnboard" {
				testkit.Must(t, os.RemoveAll(filepath.Join(m.options.Library, ".kobo")))
			}
			return answer(ctx, name, args...)
		}
		m.wantRefresh(m.owe(book), false, false, book)
	})
}

func TestTheMakersAppNeverComesForwardOverKOReader(t *testing.T) {
	attendedContract(t, func(t *testing.T, m *maker, _ Unattended) {
		files{"proc/812/cmdline": "./luajit\x00./reader.lua\x00"}.write(t, m.options.Host.Root)
		_, _ = m.open().Refresh(t.Context(), true)
		if calls := strings.Join(m.callsWith(""), "\n"); strings.Contains(calls, "xochitl") || strings.Contains(calls, "scanner.app") {
			t.Errorf("it ran\n%s", calls)
		}
	})
}

func TestAFileThatNickelRefusedDoesNotSpoilLaterImports(t *testing.T) {
	onReader(t, "kobo", func(t *testing.T, m *maker, _ Unattended) {
		m.nickel(nickelTables)
		m.wantRefresh(m.owe(book), false, false, book)
		device := m.owe("Books/second.epub")
		m.list("Books/second.epub")
		m.wantRefresh(device, false, true, "")
	})
}

func TestWithoutNickelDBusTheNextUSBImportIsNoticed(t *testing.T) {
	onReader(t, "kobo", func(t *testing.T, m *maker, _ Unattended) {
		m.nickel(nickelTables)
		m.answer("ndbCurrentView", "fails")
		// The first pass is killed before it can name its book.
		m.owe(book)
		m.wantRefresh(m.open(), false, false, "")
		m.wantRefresh(m.owe("Books/for KOReader.fb2"), false, false, "")
		m.wantRefresh(m.owe("Books/second.epub"), false, false, "")
		m.list("Books/second.epub")
		m.wantRefresh(m.open(), false, false, "")
		m.list(book)
		m.wantRefresh(m.open(), false, true, "")
	})
}

func TestReplacementsAndRemovalsAreOwedToo(t *testing.T) {
	onReader(t, "kobo", func(t *testing.T, m *maker, _ Unattended) {
		m.nickel(nickelTables + "INSERT INTO content VALUES (" + bookID + ", 0, 999);")
		m.answer("ndbCurrentView", "ReadingView")
		m.wantRefresh(m.owe(book), false, false, "")
		m.list(book)
		m.wantRefresh(m.open(), false, true, "")

		device := m.open()
		testkit.Must(t, m.vol.Remove(book))
		testkit.Must(t, device.Removed(m.vol, Document{Name: book, Path: book}))
		m.wantRefresh(device, false, false, "")
		m.nickel("DELETE FROM content;")
		m.wantRefresh(m.open(), false, true, "")
	})
}

func TestAPocketBooksResidentScannerIsAskedInTheBackground(t *testing.T) {
	onReader(t, "pocketbook", func(t *testing.T, m *maker, _ Unattended) {
		database := filepath.Join(m.options.Library, "system/explorer-3/explorer-3.db")
		m.sql(database, "CREATE TABLE files (book_id, filename);")
		m.wantRefresh(m.owe(book), false, false, "")
		m.wantCalls("", "iv2sh SendEventTo -3 215")
		m.sql(database, "INSERT INTO files VALUES (1, 'a b.epub');")
		m.wantRefresh(m.open(), false, true, "")
		m.wantCalls("")
	})
}

func TestAKoboHoldsAReplacementThatWouldCostTheOwnerSomething(t *testing.T) {
	const listed = "INSERT INTO content VALUES (" + bookID + ", 0, 100);"
	for _, c := range []struct {
		name, rows, view, app string
		size                  int64
		fromPC                bool
		held                  string
		step                  advice.Kind
	}{
		{name: "never imported", view: "fails"},
		{name: "the same size", rows: listed, view: "fails", size: 100},
		{name: "an import follows", rows: listed, view: "HomePageView", size: 101},
		{name: "from a PC", rows: listed, fromPC: true, size: 101},
		{name: "Nickel is not in use", rows: listed, view: "fails", app: "koreader"},
		{name: "a book is open", rows: listed, view: "ReadingView", size: 101, held: "home screen"},
		{name: "no NickelDBus", rows: listed, view: "fails", held: "lose your place", step: advice.SyncFromPC},
		{name: "in a collection", rows: listed + "INSERT INTO ShelfContent VALUES ('Soon', " + bookID + ", 'false');", fromPC: true, held: "collection", step: advice.FetchAgain},
		{name: "taken out of one", rows: listed + "INSERT INTO ShelfContent VALUES ('Soon', " + bookID + ", 1);", fromPC: true},
		{name: "marked unread, with notes", rows: listed + "INSERT INTO Bookmark VALUES ('1', " + bookID + ", 0);", view: "HomePageView", held: "notes", step: advice.FetchAgain},
	} {
		r := newRig(t, models()["kobo"])
		r.nickel(nickelTables + c.rows)
		if r.answers["ndbCurrentView"], r.options.Reader = c.view, c.app; c.fromPC {
			r.fromPC()
		}
		err := CheckReplacement(t.Context(), r.open(), book, c.size)
		if (err == nil) != (c.held == "") || !strings.Contains(fmt.Sprint(err), c.held) || advice.Of(err).Kind != c.step {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}

func TestNickelDBusIsAdvisedWhereItIsMissingAndWouldRun(t *testing.T) {
	contract(t, func(t *testing.T, r *rig, m model) {
		wanted := strings.HasSuffix(t.Name(), "/kobo_from_a_PC")
		addOn, missing := MissingAddOn(r.open())
		if missing != wanted || missing && !strings.Contains(addOn.String(), "https://") {
			t.Errorf("got %q, %v", addOn, missing)
		}
		r.write(files{".adds/nickeldbus": "0.2.0"})
		if _, missing := MissingAddOn(r.open()); missing || LacksZone(r.open().Info()) != (m.kind == Remarkable) {
			t.Error("an installed add-on is missing, or the zone is misjudged")
		}
	})
}
