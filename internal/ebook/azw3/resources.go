package azw3

import (
	"cmp"
	"io"
	"net/url"
	"strings"

	"readersync/internal/ebook/markup"
	"readersync/internal/ebook/palm"
	"readersync/internal/ebook/publication"
)

// resources are the pictures and fonts, a record each, numbered from 1. Those
// that need no change stay in the EPUB until the end, and the rest wait in the spool.
type resources struct {
	spool
	list      []resource
	addresses map[use]string
	hasFonts  bool
}

type resource struct {
	size int64
	open func() (io.Reader, error)
}

// A use is a file as one kind of thing.
type use struct {
	file *publication.File
	as   string
}

// source is a file of the book, or the content of a data: address.
type source struct {
	name string
	file *publication.File // what its own links start from
	kind publication.Kind
	size int64
	// open with aside does not disturb a page or a flow that is being read.
	open func(aside bool) (io.Reader, error)
}

func (w *writer) fileSource(f *publication.File) source {
	return source{f.Path, f, w.Kind(f), f.Size, func(aside bool) (io.Reader, error) {
		if aside {
			return w.OpenAside(f)
		}
		return f.Open()
	}}
}

func isData(link string) bool { return strings.HasPrefix(strings.TrimSpace(link), "data:") }

func (w *writer) dataSource(from *publication.File, link string) source {
	header, data, _ := strings.Cut(link, ",")
	if plain, err := url.PathUnescape(data); err == nil {
		data = plain
	}
	r := &w.resources
	content, start := io.Reader(strings.NewReader(data)), r.at
	if strings.HasSuffix(header, ";base64") {
		content = markup.Base64(content)
	}
	_, _ = io.Copy(&r.spool, content) // What is cut short is found when it is read.
	part := span{start, r.at}
	head, _ := io.ReadAll(io.LimitReader(r.read(part), 1024))
	return source{"a picture or font within a page", from, publication.KindOf(head), part.size(), func(bool) (io.Reader, error) { return r.read(part), nil }}
}

// once returns the address that a file was given, or gives it one.
func (r *resources) once(f *publication.File, as string, add func() string) string {
	address, known := r.addresses[use{f, as}]
	if !known {
		if address = add(); r.addresses == nil {
			r.addresses = map[use]string{}
		}
		r.addresses[use{f, as}] = address
	}
	return address
}

// isShown reports whether a link leads to something that an img can show.
func (p *page) isShown(link string) bool {
	f, _ := p.Find(p.file, link)
	return f != nil && link != "" && p.isPictureOrDrawing(f)
}

func (w *writer) isPictureOrDrawing(f *publication.File) bool {
	return w.Kind(f) == publication.Picture || w.Kind(f) == publication.Drawing
}

// embed adds a picture, a drawing or a font, and returns its address, or "" with a warning.
func (w *writer) embed(from *publication.File, link string) string {
	if isData(link) {
		return w.add(w.dataSource(from, link))
	}
	f, _ := w.Find(from, link)
	if f == nil || link == "" {
		w.job.Warn("%s is not in the book, and is left out", cmp.Or(link, "a picture"))
		return ""
	}
	f = w.Usable(f)
	return w.resources.once(f, "", func() string { return w.add(w.fileSource(f)) })
}

func (w *writer) add(s source) (address string) {
	var err error
	switch s.kind {
	case publication.Drawing:
		return w.flows.later(s)
	case publication.Font:
		address, err = w.addFont(s)
	case publication.Picture:
		address, err = w.addPicture(s, false)
	default:
		w.job.Warn("%s is damaged, or not a kind of picture or font that a Kindle shows, and is left out", s.name)
	}
	if err != nil {
		w.job.Warn("%s: %v", s.name, err)
	}
	return address
}

// add returns the new resource's address.
func (r *resources) add(size int64, open func() (io.Reader, error)) string {
	r.list = append(r.list, resource{size, open})
	return "kindle:embed:" + base32(int64(len(r.list)), 4)
}

// addSpooled adds what was written since start.
func (r *resources) addSpooled(start int64) string {
	part := span{start, r.at}
	return r.add(part.size(), func() (io.Reader, error) { return r.read(part), nil })
}

// addTo returns the first one's record.
func (r *resources) addTo(file *palm.Database) uint32 {
	if len(r.list) == 0 {
		return palm.None
	}
	first := file.Next()
	for _, resource := range r.list {
		file.AddLater(func(out io.Writer) error {
			content, err := resource.open()
			if err == nil {
				_, err = io.CopyN(out, content, resource.size)
			}
			return err
		}, resource.size)
	}
	return first
}
