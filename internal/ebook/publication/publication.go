// Package publication reads an EPUB as it really comes: names in another case
// or encoding, wrong media types, and files that are listed but not there.
package publication

import (
	"cmp"
	"errors"
	"io"
	"net/url"
	"path"
	"strings"

	"golang.org/x/text/unicode/norm"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/container"
	"readersync/internal/ebook/container/archive"
	"readersync/internal/ebook/markup"
	"readersync/internal/ebook/zipfile"
	"readersync/internal/limits"
	"readersync/internal/scan/textenc"
	"readersync/internal/scan/xmlscan"
)

// Book is an open EPUB. It is not safe for concurrent use.
type Book struct {
	book.Metadata
	// Files are all the members, in the archive's order.
	Files []*File
	// Spine holds those of the spine's files that are there, each once.
	Spine                    []*File
	Package, Cover, Nav, NCX *File
	IsEPUB3                  bool
	// HasSeries says whether the book itself names its series.
	HasSeries bool
	// LacksOrder is set when its own spine names no page that is there.
	LacksOrder bool
	// Misspelt says that the manifest names some file otherwise than the archive does.
	Misspelt bool

	job         *book.Job
	byName      map[string]*File // by exact and by folded name
	guide       []book.Landmark
	identifiers []string // the unique one first
	prober      zipfile.Opener
}

// File is a member of the archive.
type File struct {
	zipfile.Member
	// Path is its name in UTF-8.
	Path string
	// MediaType is the manifest's claim.
	MediaType string
	InSpine   bool

	fallback *File // what the manifest offers in its place
	kind     Kind
	mask     []byte // undoes a font's obfuscation
}

// Open reads an EPUB's directory and package document.
func Open(file *io.SectionReader, job *book.Job) (*Book, error) {
	b := &Book{job: job, byName: map[string]*File{}}
	if err := b.readDirectory(file); err != nil {
		return nil, err
	}
	err := b.readPackage()
	b.HasSeries = b.Series != ""
	job.Describe(&b.Metadata)
	// The package document is not encrypted, so a refusal can name the title.
	if err := cmp.Or(container.CheckEPUB(file), err); err != nil {
		return nil, err
	}
	if len(b.Spine) == 0 {
		return nil, book.Damaged("the EPUB holds no text")
	}
	return b, b.readEncryption()
}

func (b *Book) readDirectory(file *io.SectionReader) error {
	allowance := container.Allowance(file.Size())
	err := zipfile.Walk(file, func(m zipfile.Member) error {
		m.Name = strings.ReplaceAll(textenc.Name([]byte(m.Name)), `\`, "/")
		name := strings.TrimPrefix(path.Clean("/"+m.Name), "/")
		switch {
		case !m.Regular || len(name) > archive.MaxName:
			return nil
		case len(b.Files) == archive.MaxMembers:
			return archive.ErrMembers
		case m.Size > allowance:
			return container.PastAllowance()
		}
		m.Name, allowance = name, allowance-m.Size
		if earlier := b.byName[name]; earlier != nil && earlier.Path == name {
			earlier.Member = m // Tools that update an archive append the new version.
			return nil
		}
		f := &File{Member: m, Path: name}
		b.Files, b.byName[name] = append(b.Files, f), f
		if folded := fold(name); b.byName[folded] == nil {
			b.byName[folded] = f
		}
		return nil
	})
	return container.Describe(archive.ZIP, err)
}

func fold(name string) string { return strings.ToLower(norm.NFC.String(name)) }

// IsExternal reports whether a link leads out of the book.
func IsExternal(link string) bool {
	scheme, _, found := strings.Cut(strings.TrimSpace(link), ":")
	return found && len(scheme) > 1 && !strings.ContainsAny(scheme, "/#?. ") || strings.HasPrefix(link, "//")
}

// Find returns the file and the fragment that a link in from names, or nil.
// With no from, the link starts at the archive's root.
func (b *Book) Find(from *File, link string) (*File, string) {
	f, _, fragment := b.find(from, link)
	return f, fragment
}

func (b *Book) find(from *File, link string) (f *File, spelling, fragment string) {
	whole := strings.ReplaceAll(strings.TrimSpace(link), `\`, "/")
	name, fragment, _ := strings.Cut(whole, "#")
	if fragment = unescape(fragment); name == "" {
		return from, "", fragment
	}
	folder := "/"
	if from != nil && name[0] != '/' {
		folder += path.Dir(from.Path)
	}
	bare, _, _ := strings.Cut(name, "?")
	// A name may be escaped or not, and may itself hold a question or number sign.
	for _, name := range [...]string{unescape(name), name, unescape(bare), whole} {
		spelling = path.Join(folder, name)[1:]
		if f = b.byName[spelling]; f == nil {
			f = b.byName[fold(spelling)]
		}
		if f != nil {
			return f, spelling, fragment
		}
	}
	return nil, "", fragment
}

// Respell returns a link in from with its file's true name, if it has another.
func (b *Book) Respell(from *File, link string) string {
	f, spelling, fragment := b.find(from, link)
	if f == nil || spelling == "" || spelling == f.Path && !strings.Contains(link, `\`) {
		return link
	}
	up, to := strings.Split(from.Path, "/"), strings.Split(f.Path, "/")
	for len(up) > 1 && len(to) > 1 && up[0] == to[0] {
		up, to = up[1:], to[1:]
	}
	return (&url.URL{Path: strings.Repeat("../", len(up)-1) + strings.Join(to, "/"), Fragment: fragment}).String()
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// rootLink restates a link in from so that it starts at the archive's root. It is "" if it leads nowhere.
func (b *Book) rootLink(from *File, link string) string {
	f, fragment := b.Find(from, link)
	if f == nil || link == "" {
		return ""
	}
	return Link(f, fragment)
}

// Link leads to a file, or an id in it, from the archive's root.
func Link(f *File, id string) string { return (&url.URL{Path: "/" + f.Path, Fragment: id}).String() }

// read hands a file of XML to visit.
func (b *Book) read(f *File, open func(io.Reader) *markup.Reader, visit func(*markup.Reader, *markup.Token)) error {
	content, err := f.Open()
	if err != nil {
		return Damage(f, err)
	}
	in := open(content)
	for t := range in.All() {
		visit(in, t)
	}
	return Damage(f, in.Err())
}

// IsWellFormed reports whether a reader's strict parser would read a file of XML.
func (f *File) IsWellFormed() bool {
	content, err := f.Open()
	return err == nil && markup.IsWellFormed(content, f.Size)
}

// Damage words a failure to read f, which may be nil. It is nil if err is.
func Damage(f *File, err error) error {
	switch {
	case err == nil || f == nil:
		return err
	case errors.Is(err, xmlscan.ErrDocumentTooLarge) || errors.Is(err, xmlscan.ErrTooLarge):
		return TooLarge(err)
	}
	return book.Damaged("its file " + f.Path + " is damaged or cannot be unpacked")
}

// TooLarge words a markup.Reader's limits for a book, and returns any other error as it is.
func TooLarge(err error) error {
	switch {
	case errors.Is(err, xmlscan.ErrDocumentTooLarge):
		return ErrTooMuchText
	case errors.Is(err, xmlscan.ErrTooLarge):
		return book.PastLimit("one of its tags is past " + limits.Text(xmlscan.MaxElement))
	}
	return err
}
