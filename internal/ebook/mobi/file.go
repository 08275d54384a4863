package mobi

import (
	"bytes"
	"io"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/palm"
)

const memoMark = "readersync memo\n"

// assemble writes the records in order: header, text, index, pictures, and the
// closing ones, of which the memo is the last but one.
func (w *Writer) assemble(front book.Front, text *palm.Text, contents *palm.Contents) error {
	var file palm.Database
	header := palm.Header{Metadata: front.Metadata(), Version: palm.MOBI}
	if err := text.Finish(&file, &header); err != nil {
		return err
	}
	header.Contents = file.Add(contents.Records()...)
	header.FirstResource = file.Next()
	header.Cover(front.Cover, front.Cover)
	file.AddFrom(w.pictures.Reader(), w.pictureSizes...)
	header.AddClosing(&file)
	file.Add(append([]byte(memoMark), front.Memo...), []byte(palm.EndRecord))
	return file.Write(w.out, front.Title, front.Date, header.Record())
}

// ReadMemo returns the memo that a book was finished with.
func ReadMemo(r io.ReaderAt, size int64) ([]byte, error) {
	if record := palm.LastButOne(r, size); record != nil && record.Size() <= book.MaxMemo {
		content, err := io.ReadAll(record)
		if memo, found := bytes.CutPrefix(content, []byte(memoMark)); found && err == nil {
			return memo, nil
		}
	}
	return nil, book.ErrNoMemo
}
