// Package sqlite looks up rows in another program's SQLite database. It opens
// the file and its write-ahead log for reading only, takes no lock, and holds
// a few pages at a time. The format is at https://www.sqlite.org/fileformat2.html.
package sqlite

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"
)

var (
	errDamaged = errors.New("the database is damaged or of an unknown kind")
	errBusy    = errors.New("the database is being written")
)

// ErrLayout means that the database is readable, but not laid out as the query expects.
var ErrLayout = errors.New("the database lacks the table or the column")

// Query asks for the rows of Table whose column Where, as text, is Equals.
type Query struct {
	Table, Where, Equals string
	// Key says that Where is text and the primary key, so its index can be used.
	Key bool
}

// Row is a row of a table.
type Row struct{ columns, values []string }

// Get returns a column's value as text, and "" when it is NULL or absent.
func (r Row) Get(column string) string {
	if i := slices.Index(r.columns, strings.ToLower(column)); i >= 0 && i < len(r.values) {
		return r.values[i]
	}
	return ""
}

// Positive reports whether a column holds a number above zero.
func (r Row) Positive(column string) bool {
	number, err := strconv.ParseFloat(r.Get(column), 64)
	return err == nil && number > 0
}

// Find visits the rows that match. After an error, rows may have been missed.
func Find(path string, q Query, visit func(Row)) (err error) {
	db, err := open(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.close()) }()
	t, err := db.table(q.Table)
	if err != nil {
		return err
	}
	if !slices.Contains(t.columns, strings.ToLower(q.Where)) {
		return ErrLayout
	}
	search := func(among func(cell) int) error {
		return db.walk(t.root, 0, among, func(entry cell) error {
			if row := (Row{t.columns, entry.record}); row.Get(q.Where) == q.Equals {
				visit(row)
			}
			return nil
		})
	}
	if !q.Key || t.keyIndex == 0 {
		return search(everything)
	}
	byKey := func(entry cell) int {
		if len(entry.record) < 2 {
			return -1
		}
		return strings.Compare(entry.record[0], q.Equals)
	}
	return db.walk(t.keyIndex, 0, byKey, func(key cell) error {
		rowID, err := strconv.ParseInt(key.record[len(key.record)-1], 10, 64)
		if err != nil {
			return errDamaged
		}
		return search(func(entry cell) int { return cmp.Compare(entry.rowID, rowID) })
	})
}

func everything(cell) int { return 0 }

type table struct {
	root, keyIndex uint32
	columns        []string
}

func (db *database) table(name string) (t table, err error) {
	err = db.walk(1, 0, everything, func(entry cell) error {
		row := Row{[]string{"type", "name", "table", "root", "sql"}, entry.record}
		root, _ := strconv.ParseUint(row.Get("root"), 10, 32)
		switch {
		case row.Get("type") == "table" && strings.EqualFold(row.Get("name"), name):
			t.root, t.columns = uint32(root), columnNames(row.Get("sql"))
		case strings.EqualFold(row.Get("name"), "sqlite_autoindex_"+name+"_1"):
			t.keyIndex = uint32(root)
		}
		return nil
	})
	return t, err
}

// columnNames reads a CREATE TABLE statement. The table's constraints come
// last, so the names that they add are harmless. A table WITHOUT ROWID stores
// its columns in another order, and gives none.
func columnNames(statement string) (names []string) {
	statement = strings.ToLower(statement)
	var depth, start int
	var quote rune
	for i, r := range statement {
		switch {
		case quote != 0:
			if r == quote {
				quote = 0
			}
		case r == '\'' || r == '"' || r == '`':
			quote = r
		case r == '(':
			if depth++; depth == 1 {
				start = i + 1
			}
		case depth == 1 && (r == ',' || r == ')'):
			if words := strings.Fields(statement[start:i]); len(words) > 0 {
				names = append(names, strings.Trim(words[0], "'\"`[]"))
			}
			if start = i + 1; r == ')' && !strings.Contains(statement[i:], "without") {
				return names
			}
		case r == ')':
			depth--
		}
	}
	return nil
}
