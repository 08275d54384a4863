package xmlscan

import (
	"errors"
	"io"

	"readersync/internal/limits"
)

// The limits on a document, whether XML or JSON.
const (
	MaxElement = 8 << 20
	MaxDepth   = 256
)

// These keep memory small whatever the bytes within those limits are.
const (
	maxParts      = 200_000 // Elements and attributes in one tree.
	maxAttributes = 1024    // In one tag.
	maxName       = 256
	maxScoped     = 2048 // A namespace, xml:base or xml:lang.
	maxBindings   = 4096
	maxRepairs    = 8
)

var (
	// ErrTooLarge marks an element that Scanner.Element has skipped for being
	// past a limit. The scanner can go on.
	ErrTooLarge = entryError("an entry is larger than " + limits.Text(MaxElement) + "; ask the publisher to shorten it")
	// ErrEntryTooDeep is the ErrTooLarge of an element that nests too deeply.
	ErrEntryTooDeep = entryError("an entry is nested deeper than " + limits.Count(MaxDepth, "levels") + "; tell the publisher")
	errTooManyParts = entryError("an entry has more than " + limits.Count(maxParts, "tags and attributes") + "; ask the publisher to shorten it")

	// ErrTooDeep ends a document that nests too deeply.
	ErrTooDeep = errors.New("the document is nested deeper than " + limits.Count(MaxDepth, "levels") + "; tell its publisher")
	// ErrDocumentTooLarge ends a document that is past limits.Document.
	ErrDocumentTooLarge = errors.New("the document is larger than " + limits.Text(limits.Document) + "; ask its publisher for a shorter or paged one")
)

type entryError string

func (e entryError) Error() string { return string(e) }

func (e entryError) Is(target error) bool { return target == error(ErrTooLarge) }

// Limit returns a reader that fails with ErrDocumentTooLarge past limits.Document.
// A Scanner applies it by itself.
func Limit(r io.Reader) io.Reader { return &limitReader{r: r, left: limits.Document} }

type limitReader struct {
	r    io.Reader
	left int64
}

func (l *limitReader) Read(p []byte) (int, error) {
	if l.left < 0 {
		return 0, ErrDocumentTooLarge
	}
	n, err := l.r.Read(p)
	if l.left -= int64(n); l.left < 0 && (err == nil || errors.Is(err, io.EOF)) {
		err = ErrDocumentTooLarge
	}
	return n, err
}
