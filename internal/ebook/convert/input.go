package convert

import (
	"cmp"
	"errors"
	"io"
	"path"
	"strings"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/container"
	"readersync/internal/ebook/container/archive"
	"readersync/internal/ebook/format"
	"readersync/internal/ebook/publication"
	"readersync/internal/limits"
)

// input is what a file is. A KEPUB is an EPUB here.
type input struct {
	format format.Format
	kind   archive.Kind // "" if it is no archive
	member string       // the FB2 in an archive
}

func notConvertible(cause string) error {
	return book.Fault{Cause: cause, Step: "give an EPUB, FB2, CBZ, CBR or CB7 file"}
}

// examine goes by the file's leading bytes, and an archive's names.
func examine(file *io.SectionReader) (input, error) {
	head, err := format.Head(file)
	if err != nil {
		return input{}, err
	}
	in := input{format: format.Detect(head), kind: archive.Detect(head)}
	switch {
	case in.kind != "":
		return in, in.examineArchive(file)
	case in.format == "":
		return in, notConvertible("the file is not a book")
	case in.format != format.FB2:
		return in, notConvertible("the file's format is " + strings.ToUpper(string(in.format)))
	}
	return in, nil
}

func (in *input) examineArchive(file *io.SectionReader) error {
	var pictures, books, fictionBooks int
	var hasContainer, hasPackage, hasPages bool
	err := archive.Walk(in.kind, file, func(m archive.Member) error {
		switch name, f := strings.ToLower(m.Name), format.FromName(m.Name); {
		case !m.Regular || container.IsJunk(name):
		case strings.TrimLeft(name, "./") == "meta-inf/container.xml":
			hasContainer = true
		case path.Ext(name) == ".opf":
			hasPackage = true
		case f == format.HTML:
			hasPages = true
		case f == format.FB2:
			in.member, fictionBooks = m.Name, fictionBooks+1
		case format.IsPicture(name):
			pictures++
		case f != "" && f != format.TXT:
			books++
		}
		return nil
	})
	switch {
	case err != nil:
		return container.Describe(in.kind, err)
	case in.kind == archive.ZIP && (hasContainer || hasPackage && hasPages):
		in.format = format.EPUB
	case fictionBooks == 1:
		in.format = format.FB2
	case pictures > books+fictionBooks || books+fictionBooks == 0:
		in.format = container.ComicFormat(in.kind)
	default:
		return book.Fault{Cause: "the file is an archive of books", Step: "unpack it first"}
	}
	return nil
}

// unpack copies the FB2 out of its archive.
func (in input) unpack(out io.Writer, file *io.SectionReader) error {
	done := errors.New("done")
	to := &notingWriter{out: out}
	err := archive.Walk(in.kind, file, func(m archive.Member) error {
		switch {
		case m.Name != in.member || !m.Regular:
			return nil
		case m.Size > container.Allowance(file.Size()):
			return container.PastAllowance()
		case m.Size > limits.Document:
			to.err = publication.ErrTooMuchText
			return done
		}
		content, err := m.Open()
		if err == nil {
			_, err = io.Copy(to, content)
		}
		return cmp.Or(err, done)
	})
	if errors.Is(err, done) {
		err = nil
	}
	return cmp.Or(to.err, container.Describe(in.kind, err))
}

// notingWriter keeps its failure, so that it is not taken for the archive's.
type notingWriter struct {
	out io.Writer
	err error
}

func (w *notingWriter) Write(p []byte) (n int, err error) {
	n, w.err = w.out.Write(p)
	return n, w.err
}
