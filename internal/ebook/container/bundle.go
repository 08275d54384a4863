package container

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"readersync/internal/ebook/container/archive"
	"readersync/internal/ebook/format"
	"readersync/internal/picture"
)

// longText is the size from which a text beside books or pictures is a book
// of its own, and not a note about them.
const longText = 64 << 10

// A bundle is what a first walk found in an archive.
type bundle struct {
	item
	kind archive.Kind

	nested   []item      // archives and ZIP-based books, which must be taken out to be told
	books    []candidate // books that their leading bytes prove
	texts    []candidate // text and HTML, which may be books
	unread   []result    // members that may be books and could not be read
	pictures int
	others   int
	files    int
	// badPicture is the first failure to read a picture.
	badPicture error
}

// A candidate is a member that is only taken out if nothing better is found.
type candidate struct {
	index  int
	name   string
	size   int64
	format format.Format
}

// open finds the books in an archive, which is itself one if it is a comic.
func (u *unpacker) open(it item, kind archive.Kind) []result {
	b := &bundle{item: it, kind: kind}
	head := make([]byte, format.HeadSize)
	err := u.walk(b, func(index int, m archive.Member) error {
		if err := u.charge(it, m.Size); err != nil {
			return err
		}
		if m.Regular && m.Size > 0 && !IsJunk(m.Name) {
			b.files++
			u.survey(b, index, m, head)
		}
		return nil
	})
	switch {
	case err != nil:
		return it.fails(Describe(kind, err))
	case b.files == 0:
		return it.fails(emptyArchive(kind))
	case b.isComic():
		for _, inner := range b.nested {
			u.discard(inner.file)
		}
		return []result{{it, ComicFormat(kind), Describe(kind, b.badPicture)}}
	}
	results := b.unread
	for _, inner := range b.nested {
		if u.stopped != nil {
			return it.fails(u.stopped)
		}
		results = append(results, u.examine(inner)...)
	}
	results = append(results, u.take(b, results)...)
	if len(results) == 0 {
		return it.fails(hopeless(fmt.Sprintf("the %s archive holds nothing readable", kind), "put a book in it on the server"))
	}
	return settle(results)
}

func emptyArchive(kind archive.Kind) error {
	return hopeless(fmt.Sprintf("the %s archive is empty", kind), stepReplace)
}

// settle makes failures final: a book that came out of a sound archive would
// come out the same after any number of downloads.
func settle(results []result) []result {
	for i, r := range results {
		var reason *refusal
		if errors.As(r.err, &reason) && !errors.Is(reason, ErrHopeless) && !errors.Is(reason, ErrWebPage) {
			results[i].err = hopeless("in the archive, "+reason.cause, stepReplace)
		}
	}
	return results
}

func (u *unpacker) walk(b *bundle, visit func(index int, m archive.Member) error) error {
	index := 0
	return archive.Walk(b.kind, u.read(b.file), func(m archive.Member) error {
		index++
		return cmp.Or(visit(index, m), u.stopped)
	})
}

func (b *bundle) member(name string, claim format.Format) item {
	name = strings.TrimPrefix(path.Clean("/"+name), "/")
	return item{name: path.Join(b.name, name), claim: claim, depth: b.depth + 1, layer: b.layer + 1}
}

// survey sorts one member by its leading bytes.
func (u *unpacker) survey(b *bundle, index int, m archive.Member, head []byte) {
	inner := b.member(m.Name, claimOf(m.Name, b.claim))
	content, err := m.Open()
	if err == nil {
		var n int
		n, err = io.ReadFull(content, head[:min(int64(len(head)), m.Size)])
		head = head[:n]
	}
	if err != nil {
		head = nil
	}
	found := candidate{index, inner.name, m.Size, format.Detect(head)}
	switch {
	case archive.Detect(head) != "":
		if inner.file, err = u.extract(b.item, io.MultiReader(bytes.NewReader(head), content), m.Size); err == nil {
			b.nested = append(b.nested, inner)
		}
	case found.format != "" && !isPaperwork(m.Name):
		b.books = append(b.books, found)
	case picture.MediaType(head) != "" || format.IsPicture(m.Name):
		if b.pictures++; err == nil && len(b.books) == 0 {
			_, err = io.Copy(io.Discard, content)
		}
		b.badPicture = cmp.Or(b.badPicture, err)
		return
	case isPaperwork(m.Name):
		return
	case err != nil:
	case format.IsText(head) && (inner.claim == format.TXT || inner.claim == format.HTML):
		found.format = inner.claim
		b.texts = append(b.texts, found)
	case format.FromName(m.Name) != "" || voucher(head) != "":
		if _, err = checkUnknown(head, inner.claim); errors.Is(err, ErrWebPage) {
			err = broken("a web page stands in for the book")
		}
	default:
		b.others++
	}
	if err != nil {
		b.unread = append(b.unread, result{item: inner, err: Describe(b.kind, err)})
	}
}

// isComic reports whether the pictures are the work, and not its cover or plates.
func (b *bundle) isComic() bool {
	books := len(b.nested) + len(b.books) + len(b.unread)
	switch b.claim {
	case format.CBZ, format.CBR, format.CB7, format.CBT:
		return b.pictures > books
	case format.TXT, format.HTML:
		books += len(b.texts)
	}
	long := slices.ContainsFunc(b.texts, func(c candidate) bool { return c.size >= longText })
	return books == 0 && !long && b.pictures > len(b.texts)+b.others
}

// ComicFormat is the format of a comic in this kind of archive.
func ComicFormat(kind archive.Kind) format.Format {
	switch kind {
	case archive.RAR:
		return format.CBR
	case archive.SevenZip:
		return format.CB7
	case archive.TAR:
		return format.CBT
	}
	return format.CBZ
}

// take extracts and checks the candidates that none of the results beats.
func (u *unpacker) take(b *bundle, have []result) (results []result) {
	best := map[string]int{}
	for _, r := range have {
		u.note(best, r)
	}
	for _, c := range b.books {
		u.note(best, result{item: item{name: c.name}})
	}
	alone := len(best) == 0
	wanted := map[int]candidate{}
	for _, c := range slices.Concat(b.books, b.texts) {
		rank, known := best[workKey(c.name)]
		switch {
		case !known && !alone && c.size < longText: // a note beside the books
		case u.rank(c.format) == len(u.Formats):
			results = append(results, result{item: item{name: c.name}, format: c.format, err: unwanted(c.format, u.Formats)})
		case !known || u.rank(c.format) <= rank || family(c.format) == family(u.Hint):
			wanted[c.index] = c
		}
	}
	if len(wanted) == 0 {
		return results
	}
	err := u.walk(b, func(index int, m archive.Member) error {
		c, isWanted := wanted[index]
		if !isWanted {
			return nil
		}
		inner := b.member(m.Name, cmp.Or(format.FromName(m.Name), c.format))
		content, err := m.Open()
		if err == nil {
			inner.file, err = u.extract(b.item, content, m.Size)
		}
		if err != nil {
			results = append(results, inner.fails(Describe(b.kind, err))...)
		} else {
			results = append(results, u.examine(inner)...)
		}
		return nil
	})
	if err != nil {
		return b.fails(Describe(b.kind, err))
	}
	return results
}
