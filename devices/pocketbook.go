package devices

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"readersync/devices/internal/sqlite"
	"readersync/internal/ebook/format"
	"readersync/internal/storage/safefile"
)

type pocketBook struct {
	plainFolder
	*reader
}

func openPocketBook(r *reader) *pocketBook {
	r.info.Model = "PocketBook"
	// The model's name is to be had only through a C library. Colour costs a
	// grey screen little, so it is dropped only when the kernel says grey.
	r.info.Screen.Colour = !r.info.OnDevice || firstLine(r.host.path("/sys/class/graphics/fb0/bits_per_pixel")) != "8"
	r.info.Formats = []format.Format{
		format.EPUB, format.FB2, format.MOBI, format.KEPUB, format.PDF, format.DJVU, format.CBZ, format.CBR,
		format.DOCX, format.RTF, format.DOC, format.CHM, format.HTML, format.TXT,
	}
	r.info.Edition = format.EPUB
	return &pocketBook{reader: r}
}

// reading goes by the file's name alone, and never answers Unread: the
// database's layout is not documented.
func (p *pocketBook) reading(_ *safefile.Volume, book string) ReadState {
	state := Unknown
	p.visitSettings(book, func(row sqlite.Row) {
		if row.Positive("completed") || row.Positive("cpage") || row.Positive("opentime") {
			state = Started
		}
	})
	return state
}

func (p *pocketBook) visitSettings(book string, visit func(sqlite.Row)) {
	_ = p.visitFiles(book, func(file sqlite.Row) {
		_ = sqlite.Find(p.database(), sqlite.Query{Table: "books_settings", Where: "bookid", Equals: file.Get("book_id")}, visit)
	})
}

func (p *pocketBook) visitFiles(book string, visit func(sqlite.Row)) error {
	return sqlite.Find(p.database(), sqlite.Query{Table: "files", Where: "filename", Equals: path.Base(book)}, visit)
}

func (p *pocketBook) database() string {
	return filepath.Join(p.drive, "system", "explorer-3", "explorer-3.db")
}

func (p *pocketBook) progress(book string) (progress Progress) {
	p.visitSettings(book, func(row sqlite.Row) { progress.Finished = progress.Finished || row.Positive("completed") })
	// Each of the reader's users can have notes of their own.
	databases, _ := fs.Glob(os.DirFS(p.drive), "system/profiles/*/config/books.db")
	for _, name := range append(databases, "system/config/books.db") {
		database := filepath.Join(p.drive, name)
		hasNotes := func(file sqlite.Row) bool {
			const note, kept = "4", "0"
			return mayHaveRow(database, sqlite.Query{Table: "Items", Where: "ParentID", Equals: file.Get("BookID")},
				func(item sqlite.Row) bool { return item.Get("TypeID") == note && item.Get("State") == kept })
		}
		if mayHaveRow(database, sqlite.Query{Table: "Files", Where: "Name", Equals: path.Base(book)}, hasNotes) {
			progress.Annotated = true
		}
	}
	return progress
}
