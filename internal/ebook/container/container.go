// Package container turns a finished download into the checked books that it
// holds. The bytes decide what a file is; names and link types only break ties.
package container

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"readersync/internal/ebook/container/archive"
	"readersync/internal/ebook/format"
	"readersync/internal/limits"
	"readersync/internal/storage/safefile"
)

const (
	maxDepth = 4
	// Past freeSize unpacked, a download may grow by at most maxRatio.
	freeSize = 64 << 20
	maxRatio = 200
	// maxBook is the largest file that FAT holds.
	maxBook = 1<<32 - 1
)

// Options say which books are wanted and where to put them.
type Options struct {
	// Formats are those wanted, best first. None means all.
	Formats []format.Format
	// Hint is the link's claim. It decides what bytes cannot (KEPUB, TXT and
	// HTML), and which books of a bundle are meant.
	Hint format.Format
	// NewTemp makes a file that will hold size bytes, or -1 if that is unknown.
	NewTemp func(size int64) (*safefile.Temp, error)
	// LeftOut, if set, is told of each book of a bundle that could not be had
	// although others could. The reason is worded like an error of Books.
	LeftOut func(member string, reason error)
}

// Book is a checked book.
type Book struct {
	File   *safefile.Temp // the download itself, or a new file
	Format format.Format
	// Member is the book's path in the bundle, "" unless it is one of several.
	// It is different for each, and is the server's text: never a path to use.
	Member string
}

// Books returns the books in a download, at least one. It discards every file
// that it made and does not return, and never the download.
func Books(ctx context.Context, download *safefile.Temp, o Options) ([]Book, error) {
	if len(o.Formats) == 0 {
		o.Formats = format.All()
	}
	u := &unpacker{Options: o, ctx: ctx, allowance: Allowance(download.Size()), made: map[*safefile.Temp]bool{}}
	defer func() {
		for file := range u.made {
			file.Discard()
		}
	}()
	results := u.examine(item{file: download, claim: o.Hint})
	if u.stopped != nil {
		return nil, u.stopped
	}
	taken, missed := u.choose(u.promised(results))
	if len(taken) == 0 {
		return nil, missed[0].err
	}
	for _, miss := range missed {
		if o.LeftOut != nil {
			o.LeftOut(miss.name, miss.err)
		}
	}
	books := make([]Book, len(taken))
	seen := map[string]int{}
	for i, r := range taken {
		delete(u.made, r.file)
		books[i] = Book{File: r.file, Format: r.format}
		if len(taken)+len(missed) > 1 {
			books[i].Member = distinct(r.name, seen)
		}
	}
	return books, nil
}

// unpacker is the state of one call of Books.
type unpacker struct {
	Options
	ctx context.Context
	// stopped is what ended the work: a limit, the storage or the context.
	// It is kept here because decoders turn their input's errors into their own.
	stopped error
	// unpacked is counted for each depth, or a tar.gz would be charged twice.
	unpacked  [2*maxDepth + 2]int64
	allowance int64
	made      map[*safefile.Temp]bool
	extracted int
}

// An item is the download, or a file taken out of it.
type item struct {
	file  *safefile.Temp
	name  string        // its path through the archives around it
	claim format.Format // what its link or name says it is
	depth int           // the archives around it
	layer int           // the same, with a tar.gz as two
}

// A result is a book, or the reason why an item gave none.
type result struct {
	item
	format format.Format
	err    error
}

func (it item) fails(err error) []result { return []result{{item: it, err: err}} }

func (u *unpacker) stop(err error) error {
	if u.stopped == nil {
		u.stopped = err
	}
	return err
}

// watched is a file whose failures stop the work.
type watched struct {
	*unpacker
	file *safefile.Temp
}

func (w watched) ReadAt(p []byte, offset int64) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, w.stop(err)
	}
	n, err := w.file.ReadAt(p, offset)
	if err != nil && !errors.Is(err, io.EOF) {
		return n, w.stop(err)
	}
	return n, err
}

func (w watched) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, w.stop(err)
	}
	if w.file.Size()+int64(len(p)) > maxBook {
		return 0, w.stop(tooLarge())
	}
	n, err := w.file.Write(p)
	return n, w.stop(err)
}

func tooLarge() error { return pastLimit("the archive holds a file past the limit of 4 GiB") }

func (u *unpacker) read(file *safefile.Temp) *io.SectionReader {
	return io.NewSectionReader(watched{u, file}, 0, file.Size())
}

// Allowance is how many bytes an archive of this size may unpack to.
func Allowance(size int64) int64 { return max(freeSize, maxRatio*size) }

// PastAllowance is the refusal of an archive that unpacks to more.
func PastAllowance() error {
	return pastLimit(fmt.Sprintf("the archive unpacks to more than %d MB and is past the limit of %d times its own size", freeSize>>20, maxRatio))
}

// charge counts size bytes as unpacked from it.
func (u *unpacker) charge(it item, size int64) error {
	if size > u.allowance-u.unpacked[it.layer] {
		return u.stop(PastAllowance())
	}
	u.unpacked[it.layer] += size
	return nil
}

func (u *unpacker) tooDeep() error {
	return u.stop(pastLimit(fmt.Sprintf("the archives are nested past the limit of %d deep", maxDepth)))
}

// extract copies content out of the archive it into a new file.
func (u *unpacker) extract(it item, content io.Reader, size int64) (*safefile.Temp, error) {
	switch u.extracted++; {
	case it.depth >= maxDepth:
		return nil, u.tooDeep()
	case u.extracted > archive.MaxMembers:
		return nil, u.stop(pastLimit("the archives together are past " + limits.Count(archive.MaxMembers, "members")))
	case size > maxBook:
		return nil, u.stop(tooLarge())
	}
	file, err := u.NewTemp(size)
	if err != nil {
		return nil, u.stop(err)
	}
	u.made[file] = true
	if _, err := io.Copy(watched{u, file}, content); err != nil {
		u.discard(file)
		return nil, err
	}
	return file, nil
}

func (u *unpacker) discard(file *safefile.Temp) {
	if u.made[file] {
		delete(u.made, file)
		file.Discard()
	}
}

// examine finds out what an item is. It gives at least one result.
func (u *unpacker) examine(it item) []result {
	results := u.identify(it)
	for i, r := range results {
		if isPastLimit(r.err) {
			_ = u.stop(r.err)
		}
		if r.err == nil && !slices.Contains(u.Formats, r.format) {
			results[i].err = unwanted(r.format, u.Formats)
		}
	}
	if !slices.ContainsFunc(results, func(r result) bool { return r.file == it.file && r.err == nil }) {
		u.discard(it.file)
	}
	return results
}

func (u *unpacker) identify(it item) []result {
	file := u.read(it.file)
	head, err := format.Head(file)
	if err != nil {
		return it.fails(err)
	}
	switch kind := archive.Detect(head); kind {
	case "":
		f, err := checkPlain(file, head, it.claim)
		return []result{{it, f, err}}
	case archive.Gzip, archive.Bzip2:
		return u.decompress(it, kind)
	case archive.ZIP:
		if f, err := u.checkZipBook(file, head, it.claim); f != "" {
			return []result{{it, f, err}}
		}
		fallthrough
	default:
		return u.open(it, kind)
	}
}
