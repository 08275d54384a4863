// Package comic turns an archive of pictures into a fixed-layout EPUB, or into a CBZ.
package comic

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"path"
	"sort"
	"strconv"
	"strings"
	"time"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/container"
	"readersync/internal/ebook/container/archive"
	"readersync/internal/ebook/epub"
	"readersync/internal/ebook/format"
	"readersync/internal/ebook/zipfile"
	"readersync/internal/limits"
	"readersync/internal/picture"
)

// smallPage is the size up to which a picture that fits the screen keeps its bytes.
const smallPage = 1 << 20

type converter struct {
	job     *book.Job
	builder *epub.Builder
	info    info
	pages   []page
}

type page struct {
	member, file string
	size         book.Size
	// continues marks a later piece of a strip.
	continues bool
}

// WriteEPUB fits each picture as it comes, since a solid archive can be read
// only in its own order, and then gives them pages in the order of their names.
func WriteEPUB(out io.Writer, kind archive.Kind, file *io.SectionReader, job *book.Job) error {
	c := &converter{job: job, builder: epub.NewBuilder(out, time.Time{})}
	in := bufio.NewReaderSize(nil, 128<<10) // Enough for a JPEG's headers.
	err := walk(kind, file, func(m archive.Member, content io.Reader) error {
		in.Reset(content)
		c.add(m, in)
		return cmp.Or(c.builder.Err(), job.Context.Err())
	})
	if job.Describe(&c.info.Metadata); err != nil {
		return err
	}
	if len(c.pages) == 0 {
		return book.Damaged("the archive holds no book, and no picture that can be read")
	}
	sort.SliceStable(c.pages, func(i, j int) bool { return comparePaths(c.pages[i].member, c.pages[j].member) < 0 })
	return c.builder.Finish(c.writePages())
}

// walk visits the files of an archive, and returns visit's error as it is.
func walk(kind archive.Kind, file *io.SectionReader, visit func(archive.Member, io.Reader) error) error {
	allowance := container.Allowance(file.Size())
	var failure error
	err := archive.Walk(kind, file, func(m archive.Member) error {
		if allowance -= m.Size; allowance < 0 {
			return container.PastAllowance()
		}
		if !m.Regular || m.Size == 0 && !format.IsPicture(m.Name) || container.IsJunk(m.Name) {
			return nil
		}
		content, err := m.Open()
		if err != nil {
			return err
		}
		failure = visit(m, content)
		return failure
	})
	return cmp.Or(failure, container.Describe(kind, err))
}

func (c *converter) add(m archive.Member, in *bufio.Reader) {
	head, _ := in.Peek(in.Size())
	switch {
	case strings.EqualFold(path.Base(m.Name), "ComicInfo.xml"):
		c.info.read(in)
		return
	case picture.MediaType(head) == "" && !format.IsPicture(m.Name):
		if format.Detect(head) != "" || archive.Detect(head) != "" {
			c.job.Warn("%s is not a picture, and is left out", m.Name)
		}
		return
	case len(c.pages) >= epub.MaxPages:
		c.job.Warn("the comic is past %s, and the rest are left out", limits.Count(epub.MaxPages, "pages"))
		return
	}
	pieces, err := c.fit(m, head, in)
	if err != nil {
		c.job.Warn("%s: %v", m.Name, err)
	}
	for i, piece := range pieces[:min(len(pieces), epub.MaxPages-len(c.pages))] {
		size := book.Size{Width: piece.Width, Height: piece.Height}
		p := page{m.Name, book.PictureName(len(c.pages)+1, piece.Type), size, i > 0}
		c.builder.AddPicture(p.file, piece.Type, piece.Data)
		c.pages = append(c.pages, p)
	}
}

// fit gives one picture, or the pieces of a strip that was drawn to be scrolled.
func (c *converter) fit(m archive.Member, head []byte, in io.Reader) ([]picture.Picture, error) {
	const stripRatio = 3
	screen := c.job.Screen
	info, _ := picture.Describe(bytes.NewReader(head))
	fitted := picture.Picture{Type: info.Type, Width: info.Width, Height: info.Height}
	var err error
	switch {
	case info.Height > screen.Height && info.Height/stripRatio > info.Width:
		return c.job.Fitter.Pages(c.job.Context, in, screen, false)
	case !info.Plain || info.Width > screen.Width || info.Height > screen.Height || m.Size > smallPage:
		fitted, err = c.job.Fitter.Fine(c.job.Context, in, screen)
	default:
		if fitted.Data, err = readWhole(m, in); err != nil {
			err = errors.New("the picture is damaged; it is left out")
		}
	}
	if err != nil {
		return nil, err
	}
	return []picture.Picture{fitted}, nil
}

// readWhole reads to the end, where a member's checksum is tested.
func readWhole(m archive.Member, content io.Reader) ([]byte, error) {
	data := bytes.NewBuffer(make([]byte, 0, m.Size+bytes.MinRead))
	_, err := data.ReadFrom(io.LimitReader(content, m.Size+1))
	return data.Bytes(), err
}

func (c *converter) writePages() epub.Package {
	p := epub.Package{Metadata: c.info.Metadata, Cover: c.pages[0].file}
	p.Fixed, p.Comic, p.PageSize = true, true, book.Size{Width: c.job.Screen.Width, Height: c.job.Screen.Height}
	member, previous := -1, "" // The first counts as ComicInfo does.
	shared := sharedFolders(c.pages[0].member, c.pages[len(c.pages)-1].member)
	for i, page := range c.pages {
		number := strconv.Itoa(i + 1)
		name := "page-" + number + ".xhtml"
		epub.WritePicturePage(c.builder.CreatePage(name), number, page.file, page.size, p.PageSize)
		p.Spine = append(p.Spine, name)
		if page.continues {
			continue
		}
		member++
		if title := c.info.bookmarks[member]; title != "" {
			p.Contents.Add(book.Entry{Title: title, Link: name})
		} else if len(c.info.bookmarks) == 0 {
			listNewFolders(&p.Contents, previous, page.member, shared, name)
		}
		if previous = page.member; len(p.Contents) == 0 {
			p.Contents.Add(book.Entry{Title: p.Title, Link: name})
		}
		if len(c.info.covers) > 0 && member == c.info.covers[0] {
			p.Cover = page.file
		}
	}
	p.Landmarks = []book.Landmark{{Kind: "text", Title: p.Title, Link: p.Spine[0]}}
	return p
}

// WriteCBZ repacks a comic, unchanged, for a reader that opens only that kind of archive.
func WriteCBZ(out io.Writer, kind archive.Kind, file *io.SectionReader, job *book.Job) error {
	zip, pictures := zipfile.NewWriter(out, time.Time{}), 0
	err := walk(kind, file, func(m archive.Member, content io.Reader) error {
		if m.Size > limits.Picture {
			job.Warn("%s is past %s, and is left out", m.Name, limits.Text(limits.Picture))
			return nil
		}
		data, err := readWhole(m, content)
		if err != nil {
			return container.Describe(kind, err)
		}
		if picture.MediaType(data) != "" {
			pictures++
		}
		zip.Store(path.Clean("/" + m.Name)[1:], data)
		return zip.Err()
	})
	if err == nil && pictures == 0 {
		return book.Damaged("the archive holds no picture")
	}
	return cmp.Or(err, zip.Close())
}
