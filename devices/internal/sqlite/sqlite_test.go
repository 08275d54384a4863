package sqlite

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

// create has the real sqlite3 make a database. The log is left as a running program has it.
func create(t testing.TB, statements string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "test.db")
	cmd := exec.Command(testkit.Program(t, "sqlite3"), "-bail", path)
	cmd.Stdin = strings.NewReader(".dbconfig no_ckpt_on_close on\nPRAGMA synchronous=OFF;\n" + statements)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("sqlite3: %v\n%s", err, output)
	}
	return path
}

func lookUp(path, id string, byKey bool) (found []string, err error) {
	err = Find(path, Query{Table: "books", Where: "id", Equals: id, Key: byKey}, func(row Row) { found = append(found, row.Get("State")) })
	return found, err
}

func wantState(t *testing.T, path, id string, byKey bool, want ...string) {
	t.Helper()
	if got, err := lookUp(path, id, byKey); err != nil || !slices.Equal(got, want) {
		t.Fatalf("%.20q by key %v: got %q, %v; want %q", id, byKey, got, err, want)
	}
}

const schema = `CREATE TABLE Books ([id] TEXT NOT NULL, price DECIMAL(5, 2), blurb TEXT DEFAULT 'a, (b', "state" INT, PRIMARY KEY (id));`

// Some keys and some rows are longer than a page.
const manyRows = `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i+1 FROM n WHERE i < %d)
INSERT INTO books SELECT 'book' || i || substr(hex(zeroblob(999)), 1, (i %% 50 = 0) * 1500), 1.5, hex(zeroblob(i %% 7 * 150)), i FROM n;`

func TestEveryRowIsFoundAtEveryPageSize(t *testing.T) {
	for _, size := range []int{512, 4096, 65536} {
		path := create(t, fmt.Sprintf("PRAGMA page_size=%d;"+schema+manyRows, size, 600))
		for i := 1; i <= 600; i++ {
			id := fmt.Sprint("book", i)
			if i%50 == 0 {
				id += strings.Repeat("0", 1500)
			}
			wantState(t, path, id, true, fmt.Sprint(i))
			if i%150 == 0 {
				wantState(t, path, id, false, fmt.Sprint(i))
			}
		}
		for _, absent := range []string{"", "a", "book50", "BOOK1", "z"} {
			wantState(t, path, absent, true)
		}
	}
}

func TestValuesOfEveryWidth(t *testing.T) {
	values := []string{"0", "1", "-1", "127", "-32768", "8388607", "-2147483648", "140737488355327", "-9223372036854775808", "0.25"}
	statements := schema + "INSERT INTO books(id) VALUES ('null');"
	for _, value := range values {
		statements += fmt.Sprintf("INSERT INTO books(id, state) VALUES ('%s', %[1]s);", value)
	}
	path := create(t, statements)
	for _, value := range values {
		wantState(t, path, value, true, value)
	}
	wantState(t, path, "null", true, "")
}

const logged = "PRAGMA page_size=512; PRAGMA journal_mode=WAL;" + schema + `INSERT INTO books(id, state) VALUES ('a', 0);
PRAGMA wal_checkpoint(TRUNCATE); UPDATE books SET state = 1; UPDATE books SET state = 2;`

func TestTheLogCountsUpToItsLastWholeCommit(t *testing.T) {
	path := create(t, logged)
	log, err := os.ReadFile(path + "-wal")
	testkit.Must(t, err)
	torn := slices.Clone(log)
	torn[len(torn)-1]++
	for name, c := range map[string]struct {
		log  []byte
		want string
	}{"whole": {log, "2"}, "cut": {log[:len(log)-1], "1"}, "torn": {torn, "1"}, "empty": {nil, "0"}} {
		t.Run(name, func(t *testing.T) {
			testkit.Must(t, os.WriteFile(path+"-wal", c.log, 0o644))
			wantState(t, path, "a", true, c.want)
		})
	}
}

func TestFramesLeftFromBeforeACheckpointAreIgnored(t *testing.T) {
	path := create(t, logged+"UPDATE books SET state = 3; PRAGMA wal_checkpoint(RESTART); UPDATE books SET state = 4;")
	wantState(t, path, "a", true, "4")
}

func TestWhatCannotBeReadForSureIsAnError(t *testing.T) {
	hot := create(t, schema)
	testkit.Must(t, os.WriteFile(hot+"-journal", []byte{0xd9, 0xd5}, 0o644))
	for name, path := range map[string]string{
		"missing":       filepath.Join(t.TempDir(), "none"),
		"hot journal":   hot,
		"no table":      create(t, "CREATE TABLE other(id);"),
		"no column":     create(t, "CREATE TABLE books(name);"),
		"without rowid": create(t, "CREATE TABLE books(state, id PRIMARY KEY) WITHOUT ROWID;"),
		"UTF-16":        create(t, "PRAGMA encoding='UTF-16le';"+schema),
	} {
		if found, err := lookUp(path, "a", true); err == nil {
			t.Errorf("%s: got %q and no error", name, found)
		}
	}
}

// FuzzDamage overwrites bytes of a real database, which must neither crash nor hang a look-up.
func FuzzDamage(f *testing.F) {
	whole, err := os.ReadFile(create(f, fmt.Sprintf("PRAGMA page_size=512;"+schema+manyRows, 60)))
	testkit.Must(f, err)
	for page := range min(len(whole)/512, 40) {
		f.Add(uint32(page*512), []byte{tableInterior, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, byte(page + 1)}) // Its own child.
		f.Add(uint32(page*512+3), []byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff})
	}
	path := filepath.Join(f.TempDir(), "damaged.db")
	f.Fuzz(func(t *testing.T, offset uint32, damage []byte) {
		data := slices.Clone(whole)
		copy(data[offset%uint32(len(data)):], damage)
		testkit.Must(t, os.WriteFile(path, data, 0o644))
		for _, byKey := range []bool{true, false} {
			_ = Find(path, Query{Table: "books", Where: "id", Equals: "book7", Key: byKey}, func(row Row) {
				if row.Get("id") != "book7" {
					t.Fatalf("got the row %q", row.Get("id"))
				}
			})
		}
	})
}
