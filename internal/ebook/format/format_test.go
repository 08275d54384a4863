package format

import (
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"readersync/internal/ebook/container/archivetest"
	"readersync/internal/testkit"
)

func TestMediaTypes(t *testing.T) {
	type claim struct {
		format Format
		packed bool
	}
	for want, types := range map[claim]string{
		{EPUB, false}:  "application/epub+zip|Application/EPUB+zip; charset=utf-8|application/epub",
		{KEPUB, false}: "application/kepub+zip|application/x-kobo-epub+zip",
		{PDF, false}:   "application/pdf|application/x-pdf",
		{MOBI, false}:  "application/x-mobipocket-ebook|application/vnd.amazon.ebook",
		{AZW3, false}:  "application/x-mobi8-ebook|application/vnd.amazon.mobi8-ebook",
		{FB2, false}:   "text/fb2+xml|application/x-fictionbook+xml|application/fb2",
		{CBZ, false}:   "application/x-cbz|application/vnd.comicbook+zip|application/vnc.comicbook+zip",
		{CBR, false}:   "application/x-cbr|application/vnd.comicbook-rar",
		{CB7, false}:   "application/x-cb7",
		{CBT, false}:   "application/x-cbt",
		{DJVU, false}:  "image/vnd.djvu|image/vnd.djv|application/djvu",
		{TXT, false}:   "text/plain; charset=utf-8",
		{HTML, false}:  "text/html|application/xhtml+xml",
		{DOC, false}:   "application/msword",
		{EPUB, true}:   "application/epub+zip+zip",
		{FB2, true}:    "application/fb2+zip|application/x-fictionbook+xml+zip",
		{PDF, true}:    "application/pdf+zip|application/pdf+rar",
		{TXT, true}:    "application/txt+zip|text/plain+zip",
		{RTF, true}:    "application/rtf+zip",
		{HTML, true}:   "application/html+zip",
		{"", true}:     "application/zip|application/x-rar-compressed; version=4|application/vnd.rar|application/x-7z-compressed|application/x-tar|application/gzip",
		{"", false}:    "|text/xml|application/octet-stream|application/pdf+lcp|application/audiobook+zip|application/vnd.adobe.adept+xml|image/jpeg",
	} {
		for mediaType := range strings.SplitSeq(types, "|") {
			if f, packed := FromMediaType(mediaType); (claim{f, packed}) != want {
				t.Errorf("%q is %q, %v; want %v", mediaType, f, packed, want)
			}
		}
	}
}

func TestEveryFormatIsKnownByItsOwnExtension(t *testing.T) {
	for _, f := range All() {
		if got := FromName("Dr. No" + strings.ToUpper(f.Ext())); got != f {
			t.Errorf("%s is taken for %q", f.Ext(), got)
		}
	}
	if got := FromName("epub"); got != "" {
		t.Errorf("a name with no extension is %q", got)
	}
}

func TestWebPages(t *testing.T) {
	for head, want := range map[string]bool{
		"<!doctype html>": true, "\n<HTML><BODY>": true, "<?xml version='1.0'?>\n<!-- a > b -->\n<html xmlns=''>": true,
		"\xff\xfe<\x00h\x00t\x00m\x00l\x00>\x00": true, "<br />\n<b>Warning</b>": true, "<meta http-equiv=refresh>": true,
		"<?xml version='1.0'?><FictionBook><body>": false, "<feed>": false, "a <html> tag": false, "<": false, "<!--": false, "": false,
	} {
		if IsWebPage([]byte(head)) != want {
			t.Errorf("%q: want %v", head, want)
		}
	}
}

func TestSameWork(t *testing.T) {
	type member = testkit.Member
	var (
		file    = archivetest.File[string]
		noise   = func(name string, seed byte) member { return archivetest.File(name, testkit.Noise(seed, 20_000)) }
		a       = testkit.EPUB("A")
		text    = file("text.xhtml", "<p>All of it.</p>")
		pdf     = archivetest.PDF("A")
		comment = append(slices.Clone(a[:len(a)-2]), "\x05\x00today"...)
		xmp     = func(text string) []byte {
			return append([]byte("%PDF-1.4\n9 0 obj\n<</Subtype/XML>>\nstream\n"+text+"\nendstream\n"), pdf[9:]...)
		}
	)
	for name, c := range map[string]struct {
		a, b []byte
		want bool
	}{
		"one EPUB":           {a, a, true},
		"a comment":          {a, comment, true},
		"an extra member":    {a, testkit.EPUB("A", file("stamp.xhtml", "Bought by Ann")), true},
		"a timestamp":        {testkit.EPUB("A", file("stamp.txt", "1")), testkit.EPUB("A", file("stamp.txt", "2")), true},
		"a new cover":        {testkit.EPUB("A", noise("front.jpg", 1)), testkit.EPUB("A", noise("front.jpg", 2)), true},
		"a new OPF, packed":  {testkit.Zip(file("a.opf", "old"), text), archivetest.Deflated(t, text, file("a.opf", "new")), true},
		"a stamped page":     {testkit.EPUB("A", noise("1.html", 1), file("end.html", "Monday")), testkit.EPUB("A", noise("1.html", 1), file("end.html", "Friday")), true},
		"comic metadata":     {testkit.Zip(noise("1.jpg", 1)), testkit.Zip(noise("1.jpg", 1), file("ComicInfo.xml", "new")), true},
		"PDF metadata":       {xmp("old"), xmp("newer"), true},
		"PDF update":         {pdf, append(slices.Clone(pdf), archivetest.PDF("Bought by Ann")[9:]...), true},
		"MOBI metadata":      {archivetest.MOBI(6, 0, "old", "A", "old"), archivetest.MOBI(6, 0, "newer", "A", "newer"), true},
		"FB2 description":    {archivetest.FB2("old", "A"), archivetest.FB2("newer", "A"), true},
		"text with the time": {[]byte("A\nMade 2026-01-02 10:11:12\n"), []byte("A\nMade 2026-01-03 09:00:59\n"), true},

		"two tiny EPUBs":     {a, testkit.EPUB("B"), false},
		"one long licence":   {testkit.EPUB("A", noise("licence.html", 1)), testkit.EPUB("B", noise("licence.html", 1)), false},
		"one title":          {testkit.EPUB("A", noise("1.html", 1)), testkit.EPUB("A", noise("1.html", 2)), false},
		"a sample":           {a, testkit.EPUB("A", noise("2.html", 1)), false},
		"two picture books":  {testkit.EPUB("A", noise("1.jpg", 1), noise("2.jpg", 2)), testkit.EPUB("A", noise("1.jpg", 3), noise("2.jpg", 4)), false},
		"one credits page":   {testkit.Zip(noise("1.jpg", 1), noise("z.jpg", 9)), testkit.Zip(noise("1.jpg", 2), noise("z.jpg", 9)), false},
		"two PDFs":           {pdf, archivetest.PDF("B"), false},
		"two MOBIs":          {archivetest.MOBI(6, 0, "", "A", ""), archivetest.MOBI(6, 0, "", "B", ""), false},
		"two FB2s":           {archivetest.FB2("", "A"), archivetest.FB2("", "B"), false},
		"two dated issues":   {[]byte("News of 2026-01-02\n"), []byte("News of 2026-01-03\n"), false},
		"a book and no book": {a, nil, false},
	} {
		open := func(data []byte) *io.SectionReader {
			return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
		}
		if SameWork(open(c.a), open(c.b)) != c.want || SameWork(open(c.b), open(c.a)) != c.want {
			t.Errorf("%s: want %v", name, c.want)
		}
	}
}
