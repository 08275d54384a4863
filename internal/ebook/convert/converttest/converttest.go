// Package converttest converts books in tests, and reads the results back.
package converttest

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io/fs"
	"path"
	"strings"
	"testing"

	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/format"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
	"readersync/internal/testkit/readback"
)

// Temps makes working files, and holds Convert to its promise to leave none.
func Temps(t testing.TB) func() (*safefile.Temp, error) {
	t.Helper()
	volume, err := safefile.Open(t.TempDir())
	testkit.Must(t, err)
	t.Cleanup(func() {
		if left, err := volume.ReadDir("."); err != nil || len(left) > 0 {
			t.Errorf("left behind: %v, %v", left, err)
		}
		testkit.Must(t, volume.Close())
	})
	return func() (*safefile.Temp, error) { return volume.NewTemp(".") }
}

// Attempt converts a book for a grey screen of 600 by 800 pixels.
func Attempt(ctx context.Context, t testing.TB, data []byte, o convert.Options) ([]byte, convert.Result, error) {
	t.Helper()
	if o.NewTemp == nil {
		o.NewTemp = Temps(t)
	}
	o.Screen = picture.Box{Width: 600, Height: 800}
	var out bytes.Buffer
	result, err := convert.Convert(ctx, &out, bytes.NewReader(data), int64(len(data)), o)
	return out.Bytes(), result, err
}

// Converted is a book as it is read back.
type Converted struct {
	readback.Book
	Data []byte
	// Summary is mobitool's, and Warnings are on a line each.
	Summary, Warnings string
}

// To converts a book that must not be refused.
func To(t testing.TB, f format.Format, data []byte) Converted {
	t.Helper()
	return With(t, convert.Options{To: f}, data)
}

// With is To with more options.
func With(t testing.TB, o convert.Options, data []byte) Converted {
	t.Helper()
	out, result, err := Attempt(context.Background(), t, data, o)
	testkit.Must(t, err)
	c := Converted{Data: out, Warnings: strings.Join(result.Warnings, "\n")}
	if o.To == format.AZW3 {
		c.Book, c.Summary = readback.Mobitool(t, out)
	} else {
		c.Book = readback.EPUB(t, out)
	}
	return c
}

// Read returns one of the book's files.
func (c Converted) Read(t testing.TB, name string) string {
	t.Helper()
	data, err := fs.ReadFile(c.Files, name)
	testkit.Must(t, err)
	return string(data)
}

// Resources returns the files of an AZW3 that have this extension.
func (c Converted) Resources(t testing.TB, extension string) (contents []string) {
	t.Helper()
	entries, err := fs.ReadDir(c.Files, ".")
	testkit.Must(t, err)
	for _, entry := range entries {
		if path.Ext(entry.Name()) == extension {
			contents = append(contents, c.Read(t, entry.Name()))
		}
	}
	return contents
}

// Jumps lists links as the first letters at each, and where it leads.
func (c Converted) Jumps(letters int) (lines []string) {
	start := func(at int) string {
		text := []rune(c.After(at))
		return string(text[:min(letters, len(text))])
	}
	for _, link := range c.Links {
		lines = append(lines, start(link.At)+">"+start(link.To))
	}
	return lines
}

// Lacks fails the test for each part that is in text.
func Lacks(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q is in %q", part, text)
		}
	}
}

// Unzip returns a member of an archive.
func Unzip(t testing.TB, data []byte, name string) string {
	t.Helper()
	content, err := fs.ReadFile(OpenZip(t, data), name)
	testkit.Must(t, err)
	return string(content)
}

// OpenZip opens an archive with the standard library.
func OpenZip(t testing.TB, data []byte) *zip.Reader {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	testkit.Must(t, err)
	return archive
}

// Try returns nil for a book that is refused, and fails the test for any other error.
func Try(t *testing.T, o convert.Options, data []byte) []byte {
	t.Helper()
	out, _, err := Attempt(t.Context(), t, data, o)
	if errors.As(err, new(*convert.Refusal)) {
		return nil
	}
	testkit.Must(t, err)
	return out
}
