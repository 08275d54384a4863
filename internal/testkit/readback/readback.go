// Package readback reads a book as its owner would meet it, so that a test can
// compare a conversion with its source. It shares no code with the converter:
// EPUBs are read with the standard library, and AZW3s by mobitool or calibre.
package readback

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/epubcheck"
)

// Book is what a book shows. Positions count the bytes of Text.
type Book struct {
	Files fs.FS
	// Package is the text of the package document.
	Package string
	// Text is that of all its pages, without white space.
	Text     string
	Pictures []Picture
	Links    []Link
	Contents []Entry
	// Start is where reading starts, or -1.
	Start int
	// roughStart is set for libmobi, which gives only the file that holds the start.
	roughStart bool
	// Pages are the spine's files, and Styles the text of all style sheets that they link to.
	Pages  []string
	Styles string
}

// Picture is one that a page shows. A drawing has no size, and a missing file a width of -1.
type Picture struct{ At, Width, Height int }

// Link leads to a position in the book, or -1 if its target is not there.
type Link struct{ At, To int }

// Entry is a line of the contents. It leads to -1 if it is only a heading.
type Entry struct {
	Title     string
	Depth, To int
}

// EPUB reads an EPUB, whose XML must be well-formed.
func EPUB(t testing.TB, data []byte) Book {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	testkit.Must(t, err)
	return read(t, archive)
}

// Mobitool reads an AZW3 with libmobi. Its summary of the metadata is returned too.
func Mobitool(t testing.TB, data []byte) (Book, string) {
	t.Helper()
	dir := t.TempDir()
	testkit.Must(t, os.WriteFile(filepath.Join(dir, "b.azw3"), data, 0o644))
	output, err := exec.Command(testkit.Program(t, "mobitool"), "-i", "-s", "-o", dir, filepath.Join(dir, "b.azw3")).CombinedOutput()
	if err != nil {
		t.Fatalf("mobitool: %v\n%s", err, output)
	}
	b := read(t, os.DirFS(filepath.Join(dir, "b_markup")))
	b.roughStart = true
	return b, string(output)
}

// Calibre reads AZW3 files with calibre's reader, all in one run of it.
func Calibre(t testing.TB, paths ...string) []Book {
	t.Helper()
	dir := t.TempDir()
	script := "import os\nfrom calibre.ebooks.mobi.tweak import do_explode\n"
	for i, path := range paths {
		script += fmt.Sprintf("os.mkdir('%d')\ndo_explode(%q, '%[1]d')\n", i, path)
	}
	epubcheck.Calibre(t, dir, "calibre-debug", "-c", script)
	books := make([]Book, len(paths))
	for i := range books {
		books[i] = read(t, os.DirFS(filepath.Join(dir, fmt.Sprint(i))))
	}
	return books
}

// After returns the text that follows a position.
func (b Book) After(at int) string {
	if at < 0 {
		return "(nowhere)"
	}
	return strings.ToValidUTF8(b.Text[at:min(at+40, len(b.Text))], "")
}

// Outline lists the contents as "title>text", indented by depth, with a few bytes of the text that each leads to.
func (b Book) Outline(bytes int) (lines []string) {
	for _, e := range b.Contents {
		text := b.After(e.To)
		lines = append(lines, strings.Repeat(" ", e.Depth)+e.Title+">"+text[:min(bytes, len(text))])
	}
	return lines
}

// Keeps fails the test unless b has all that source shows, in the same places.
// It may go on after the source's end, with a page of contents.
func (b Book) Keeps(t testing.TB, source Book) {
	t.Helper()
	if !strings.HasPrefix(b.Text, source.Text) {
		at := 0
		for at < len(b.Text) && b.Text[at] == source.Text[at] {
			at++
		}
		t.Fatalf("at byte %d of %d the text is %q, not %q", at, len(source.Text), b.After(at), source.After(at))
	}
	if !slices.Equal(b.Pictures, source.Pictures) {
		t.Errorf("the pictures are %v, not %v", b.Pictures, source.Pictures)
	}
	links := slices.DeleteFunc(slices.Clone(source.Links), func(l Link) bool { return l.To < 0 })
	for i, want := range links {
		if i == len(b.Links) {
			t.Fatalf("%d of %d links are there", i, len(links))
		}
		if got := b.Links[i]; got != want {
			t.Fatalf("the link at %q leads to %q; want the one at %q to lead to %q", b.After(got.At), b.After(got.To), b.After(want.At), b.After(want.To))
		}
	}
	for i, want := range source.Contents {
		if i == len(b.Contents) {
			t.Fatalf("%d of %d contents entries are there", i, len(source.Contents))
		}
		if got := b.Contents[i]; got.Title != want.Title || got.Depth != want.Depth || got.To != want.To && want.To >= 0 {
			t.Fatalf("contents entry %d is %v, not %v", i, got, want)
		}
	}
	if source.Start >= 0 && b.Start != source.Start && !b.roughStart {
		t.Errorf("reading starts at %q, not %q", b.After(b.Start), b.After(source.Start))
	}
}
