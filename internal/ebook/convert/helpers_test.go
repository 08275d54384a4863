package convert_test

import (
	"bytes"
	"context"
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
	"readersync/internal/testkit/samplebooks"
)

type (
	epub  = samplebooks.EPUB
	files = []testkit.Member
)

var page = samplebooks.Page

func file[T string | []byte](name string, data T) testkit.Member { return samplebooks.File(name, data) }

// attempt converts, and holds Convert to its promise to leave no working file.
func attempt(ctx context.Context, t testing.TB, data []byte, o convert.Options) ([]byte, convert.Result, error) {
	t.Helper()
	volume, err := safefile.Open(t.TempDir())
	testkit.Must(t, err)
	defer func() { testkit.Must(t, volume.Close()) }()
	if o.NewTemp == nil {
		o.NewTemp = func() (*safefile.Temp, error) { return volume.NewTemp(".") }
	}
	o.Screen = picture.Box{Width: 600, Height: 800}
	var out bytes.Buffer
	result, failure := convert.Convert(ctx, &out, bytes.NewReader(data), int64(len(data)), o)
	if left, err := volume.ReadDir("."); err != nil || len(left) > 0 {
		t.Fatalf("left behind: %v, %v", left, err)
	}
	return out.Bytes(), result, failure
}

// converted is a book as it is read back.
type converted struct {
	readback.Book
	data []byte
	// summary is mobitool's, and warnings are on a line each.
	summary, warnings string
}

func to(t testing.TB, f format.Format, data []byte) converted {
	t.Helper()
	return with(t, convert.Options{To: f}, data)
}

func with(t testing.TB, o convert.Options, data []byte) converted {
	t.Helper()
	out, result, err := attempt(context.Background(), t, data, o)
	testkit.Must(t, err)
	c := converted{data: out, warnings: strings.Join(result.Warnings, "\n")}
	if o.To == format.AZW3 {
		c.Book, c.summary = readback.Mobitool(t, out)
	} else {
		c.Book = readback.EPUB(t, out)
	}
	return c
}

func (c converted) read(t testing.TB, name string) string {
	t.Helper()
	data, err := fs.ReadFile(c.Files, name)
	testkit.Must(t, err)
	return string(data)
}

// resources returns the files of an AZW3 that have this extension.
func (c converted) resources(t testing.TB, extension string) (contents []string) {
	t.Helper()
	entries, err := fs.ReadDir(c.Files, ".")
	testkit.Must(t, err)
	for _, entry := range entries {
		if path.Ext(entry.Name()) == extension {
			contents = append(contents, c.read(t, entry.Name()))
		}
	}
	return contents
}

// jumps lists links as the first letters at each, and where it leads.
func (c converted) jumps(letters int) (lines []string) {
	start := func(at int) string {
		text := []rune(c.After(at))
		return string(text[:min(letters, len(text))])
	}
	for _, link := range c.Links {
		lines = append(lines, start(link.At)+">"+start(link.To))
	}
	return lines
}

func lacks(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q is in %q", part, text)
		}
	}
}
