package devices

import (
	"crypto/md5"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
)

var (
	finished  = Progress{Finished: true}
	annotated = Progress{Annotated: true}
)

func (r *rig) wantProgress(book string, want Progress) {
	r.t.Helper()
	if got := ProgressOf(r.open(), book); got != want {
		r.t.Errorf("%s: got %+v, want %+v", book, got, want)
	}
}

func TestKOReadersProgressCountsOnEveryReader(t *testing.T) {
	contract(t, func(_ *testing.T, r *rig, _ model) {
		r.wantProgress(book, Progress{})
		for table, want := range map[string]Progress{
			"[\"annotations\"] = {},\n[\"percent_finished\"] = 0.1,\n[\"summary\"] = {\n[\"status\"] = \"reading\",\n},": {},
			"[\"summary\"] = {\n    [\"status\"] = \"complete\",\n},":                                                    finished,
			"[\"percent_finished\"] = 1,":                                     finished,
			"[\"annotations\"] = {\n    [1] = {\n[\"text\"] = \"x\",\n},\n},": annotated,
			"[\"highlight\"] = {\n    [12] = {},\n},":                         annotated,
		} {
			r.write(files{"Books/a b.sdr/metadata.epub.lua": "return {\n" + table + "\n}"})
			r.wantProgress(book, want)
		}
	})
}

func TestKOReadersRecordIsFoundByTheBooksFingerprint(t *testing.T) {
	r, data := newRig(t, models()["kobo"]), testkit.Noise(1, 20_000)
	sum := fmt.Sprintf("%x", md5.Sum(slices.Concat(data[:2048], data[4096:5120], data[16384:17408])))
	r.write(files{
		book: string(data), ".adds/koreader/history.lua": "",
		".adds/koreader/hashdocsettings/" + sum[:2] + "/" + sum + ".sdr/metadata.epub.lua": `return { ["annotations"] = { [1] = {} } }`,
	})
	r.wantProgress(book, annotated)
	r.wantReading(book, Started)
}

func TestPlatosProgress(t *testing.T) {
	r := newRig(t, models()["kobo"])
	r.write(files{".fat32-epoch": "", book: "12345"})
	for _, name := range []string{".fat32-epoch", book} {
		testkit.Must(t, os.Chtimes(filepath.Join(r.options.Library, name), time.Time{}, time.Unix(1e9, 0)))
	}
	for state, want := range map[string]Progress{
		`{"finished": false, "bookmarks": []}`: {}, `{"finished": true}`: finished, `{"annotations": [{"note": "x"}]}`: annotated, `{"finis`: annotated,
	} {
		r.write(files{".reading-states/0000000000000005.json": state})
		r.wantProgress(book, want)
	}
}

func TestKobosProgress(t *testing.T) {
	r := newRig(t, models()["kobo"])
	r.nickel(nickelTables + "INSERT INTO content VALUES (" + bookID + ", 1, 0); INSERT INTO Bookmark VALUES ('1', " + bookID + ", 'true');")
	r.wantProgress(book, Progress{})
	r.nickel("UPDATE content SET ReadStatus = 2;")
	r.wantProgress(book, finished)
	r.nickel("UPDATE Bookmark SET Hidden = 'false';")
	r.wantProgress(book, Progress{Finished: true, Annotated: true})
	r.wantProgress("other.epub", Progress{})
	r.write(files{koboDatabase + "-journal": "in the middle of a write"})
	r.wantProgress("other.epub", annotated)
}

func TestKindlesProgress(t *testing.T) {
	r := newRig(t, models()["kindle"])
	r.write(files{
		"documents/a.sdr/a0f.mbp1": "\x00annotation.cache.object\x00", "documents/c.mbp": "BPARMOBI\x00BKMK",
		"documents/b.sdr/b0f.azw3r": "\x00annotation.cache.object\x00annotation.personal.highlight",
	})
	r.sql(r.options.Host.path("/var/local/cc.db"), `CREATE TABLE Entries (p_location, p_percentFinished);
		INSERT INTO Entries VALUES ('/mnt/us/documents/a.mobi', 99.6), ('/mnt/us/documents/b.azw3', 50);`)
	r.wantProgress("documents/a.mobi", finished)
	r.wantProgress("documents/b.azw3", annotated)
	r.wantProgress("documents/c.mobi", annotated)
}

func TestPocketBooksProgress(t *testing.T) {
	r := newRig(t, models()["pocketbook"])
	r.sql(filepath.Join(r.options.Library, "system/explorer-3/explorer-3.db"), `
		CREATE TABLE files (book_id, filename); INSERT INTO files VALUES (7, 'a.epub'), (8, 'b.epub');
		CREATE TABLE books_settings (bookid, cpage, completed); INSERT INTO books_settings VALUES (7, 90, 1), (8, 3, 0);`)
	r.sql(filepath.Join(r.options.Library, "system/profiles/Ann/config/books.db"), `
		CREATE TABLE Files (OID INTEGER PRIMARY KEY, BookID, Name); INSERT INTO Files VALUES (1, 20, 'a.epub'), (2, 30, 'b.epub');
		CREATE TABLE Items (OID INTEGER PRIMARY KEY, ParentID, TypeID, State); INSERT INTO Items VALUES (21, 20, 4, 2), (31, 30, 4, 0);`)
	r.wantProgress("Books/a.epub", finished)
	r.wantProgress("Books/b.epub", annotated)
}

func TestRemarkablesProgress(t *testing.T) {
	r := newRig(t, models()["remarkable"])
	stored := r.add(r.open(), book).Path
	stem := strings.TrimSuffix(stored, ".epub")
	r.write(files{stem + "/": "", stem + ".content": `{"pageCount": 9}`})
	r.wantProgress(stored, Progress{})
	r.write(files{stem + ".metadata": `{"lastOpenedPage": 8}`})
	r.wantProgress(stored, finished)
	r.write(files{stem + ".metadata": `{"lastOpenedPage": 7}`, stem + "/page.rm": "strokes"})
	r.wantProgress(stored, annotated)
}
