package devices

import (
	"path/filepath"

	"readersync/devices/internal/sqlite"
	"readersync/internal/storage/safefile"
)

const koboDatabase = ".kobo/KoboReader.sqlite"

func (k *kobo) database() string { return filepath.Join(k.drive, koboDatabase) }

func (k *kobo) contentID(book string) string { return "file://" + k.nickelPath(book) }

// row returns a book's entry in Nickel's library, if it has been imported.
func (k *kobo) row(book string) (row sqlite.Row, listed bool, err error) {
	query := sqlite.Query{Table: "content", Where: "ContentID", Equals: k.contentID(book), Key: true}
	err = sqlite.Find(k.database(), query, func(found sqlite.Row) { row, listed = found, true })
	return row, listed, err
}

// isSet reads a flag: a word on firmware 4, and a number on firmware 5.
func isSet(row sqlite.Row, column string) bool {
	return row.Get(column) == "true" || row.Positive(column)
}

func (k *kobo) reading(_ *safefile.Volume, book string) ReadState {
	switch row, _, err := k.row(book); {
	case row.Positive("ReadStatus"), row.Positive("___PercentRead"):
		return Started
	case row.Get("ReadStatus") == "0" && err == nil:
		return Unread
	}
	return Unknown
}

func (k *kobo) progress(book string) Progress {
	const finished = "2"
	row, _, _ := k.row(book)
	return Progress{Finished: row.Get("ReadStatus") == finished, Annotated: k.annotated(book)}
}

func (k *kobo) annotated(book string) bool {
	return mayHaveRow(k.database(), sqlite.Query{Table: "Bookmark", Where: "VolumeID", Equals: k.contentID(book)},
		func(row sqlite.Row) bool { return !isSet(row, "Hidden") })
}

func (k *kobo) inCollection(book string) bool {
	return mayHaveRow(k.database(), sqlite.Query{Table: "ShelfContent", Where: "ContentId", Equals: k.contentID(book)},
		func(row sqlite.Row) bool { return !isSet(row, "_IsDeleted") })
}
