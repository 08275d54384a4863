// Package devices knows each reader: how to recognise it from inside and from
// a PC, what it can open, where its files go, and how to tell its library
// about them. It never writes to a vendor's database.
package devices

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"readersync/internal/ebook/format"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
)

// Kind names a family of readers.
type Kind string

// The kinds. Auto is only a request: Open resolves it to one of the others.
const (
	Auto       Kind = "auto"
	Generic    Kind = "generic"
	Kobo       Kind = "kobo"
	Kindle     Kind = "kindle"
	PocketBook Kind = "pocketbook"
	Remarkable Kind = "remarkable"
)

// ParseKind reads a kind's name in any letter case. The empty name is Auto.
func ParseKind(name string) (Kind, error) {
	switch kind := cmp.Or(Kind(strings.ToLower(name)), Auto); kind {
	case Auto, Generic, Kobo, Kindle, PocketBook, Remarkable:
		return kind, nil
	}
	return "", fmt.Errorf("there is no kind of reader called %q; choose auto, generic, kobo, kindle, pocketbook or remarkable", name)
}

// ReadState says whether the owner has opened a book.
type ReadState int

// The states. Unread is given only on the word of the reading app itself.
const (
	Unknown ReadState = iota
	Unread
	Started
)

// Options choose and adjust a profile. Only Library is needed.
type Options struct {
	Host    Host
	Library string
	Kind    Kind
	// Reader is the reading app: "stock", "koreader", "plato", or "" to detect it.
	Reader string
	// Width and Height replace the model's screen size.
	Width, Height int
	Now           func() time.Time
}

// Info describes a reader.
type Info struct {
	Kind            Kind
	Model, Firmware string
	// OnDevice is true when this program runs on the reader itself.
	OnDevice bool
	// Reader is the reading app that Formats and Edition suit.
	Reader string
	Screen picture.Box
	// Formats are those that the reading app opens, best first.
	Formats []format.Format
	// Edition is the format for news.
	Edition format.Format
	// Folder is where in the library the reader looks for books: "" for anywhere.
	Folder string
	// Covers is true when Added has a use for Document.Cover.
	Covers bool
}

// Document is a book or an edition in the library.
type Document struct {
	// Name is its name in the library, such as "Books/Home/Author - Title.epub".
	Name string
	// Path is Place(Name).
	Path  string
	Title string
	// Cover is a JPEG, or nil.
	Cover []byte
}

// Device is one reader for the length of one pass. It holds nothing open, and
// is safe for concurrent use.
type Device interface {
	Info() Info
	// Place is where a library name is really stored.
	Place(name string) string
	// Added follows a file's arrival or replacement, and may be repeated.
	Added(vol *safefile.Volume, d Document) error
	// Removed takes away what Added made, whether or not the file is still there.
	Removed(vol *safefile.Volume, d Document) error
	// Reading says whether the book stored at path has been opened.
	Reading(vol *safefile.Volume, path string) ReadState
	// Refresh makes the reader's library notice changes. Call it with every
	// file closed. Unless explicit, it does nothing that could interrupt
	// someone who is reading. A Kobo is done only when its database shows the
	// changes. When it is not done, ask again in the next pass.
	Refresh(ctx context.Context, explicit bool) (done bool, err error)
	// Battery is never known on a PC.
	Battery() (percent int, charging, known bool)
}

// Open returns the profile for a library, which need not exist yet.
func Open(o Options) (Device, error) {
	kind, err := ParseKind(string(o.Kind))
	if err != nil {
		return nil, err
	}
	library, err := filepath.Abs(o.Library)
	if err != nil {
		return nil, safefile.Describe(o.Library, err)
	}
	machine, storage := Detect(o.Host)
	if kind == Auto {
		if kind = kindOfDrive(library); kind == Generic {
			kind = machine
		}
	}
	r := &reader{host: o.Host, library: library, drive: library, now: o.Now}
	if r.now == nil {
		r.now = time.Now
	}
	r.info = Info{Kind: kind, OnDevice: kind == machine && kind != Generic, Screen: picture.Box{Width: 1072, Height: 1448}}
	if r.info.OnDevice {
		if within(library, storage) {
			r.drive = storage
		}
		r.info.Screen = cmp.Or(o.Host.framebuffer(), r.info.Screen)
	}
	switch kind {
	case Kobo:
		r.stock = openKobo(r)
	case Kindle:
		r.stock = openKindle(r)
	case PocketBook:
		r.stock = openPocketBook(r)
	case Remarkable:
		r.stock = openRemarkable(r)
	default:
		r.stock = plainFolder{}
		r.info.Model, r.info.Formats, r.info.Edition = "Generic reader", everyFormat(), format.EPUB
	}
	if err := r.chooseApp(strings.ToLower(o.Reader)); err != nil {
		return nil, err
	}
	if o.Width > 0 && o.Height > 0 {
		r.info.Screen.Width, r.info.Screen.Height = o.Width, o.Height
	}
	return r, nil
}

func everyFormat() []format.Format {
	return []format.Format{
		format.EPUB, format.KEPUB, format.AZW3, format.MOBI, format.FB2, format.PDF, format.DJVU,
		format.CBZ, format.CBR, format.CB7, format.CBT, format.DOCX, format.RTF, format.DOC, format.CHM, format.HTML, format.TXT,
	}
}
