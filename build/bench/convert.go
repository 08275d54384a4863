package main

import (
	"archive/zip"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"readersync/internal/testkit/samplebooks"
)

// conversion takes its novel from the corpus, and leaves that row out without one.
func conversion(b *bench) {
	novel := filepath.Join(cmp.Or(os.Getenv("READERSYNC_CORPUS"), filepath.Join("..", "shared", "corpus")), "books", "war-and-peace.epub")
	if _, err := os.Stat(novel); err == nil {
		const name = "War and Peace to AZW3"
		own, calibre := b.repeat(1, b.converting(novel, "azw3"), func() usage {
			return b.measure(io.Discard, "ebook-convert", novel, filepath.Join(b.tempDir(), "book.azw3"))
		})
		b.against(name, "CPU", own[0].cpu, "ebook-convert", calibre.cpu, 1.0/20, " s")
		b.against(name, "peak memory", own[0].memory, "ebook-convert", calibre.memory, 0.25, " MB")
		b.memory(name, own[0], conversionMemory)
	} else {
		b.row("War and Peace to AZW3", "not run: set READERSYNC_CORPUS", "", "", "", "", "")
	}
	b.memoryAtTwoSizes("A comic of %d MB to %s", []int{30, 300}, b.comic, "azw3")
	b.memoryAtTwoSizes("One file of %d MB of text to %s", []int{2, 20}, b.oneLongFile, "azw3", "kepub")
}

// conversionMemory is the most that converting may take, in megabytes.
const conversionMemory = 40

// memoryAtTwoSizes shows that a book ten times as large takes about the same memory.
func (b *bench) memoryAtTwoSizes(name string, megabytes []int, makeBook func(megabytes int) string, formats ...string) {
	for _, size := range megabytes {
		path := makeBook(size)
		for _, to := range formats {
			own, _ := b.repeat(1, b.converting(path, to), nil)
			b.memory(fmt.Sprintf(name, size, strings.ToUpper(to)), own[0], conversionMemory)
		}
		b.check(os.Remove(path))
	}
}

func (b *bench) converting(path, to string) trial {
	return func(binary string) []usage {
		out := b.tempDir()
		defer func() { b.check(os.RemoveAll(out)) }()
		return []usage{b.measure(io.Discard, binary, "convert", path, "--to", to, "--out", out)}
	}
}

// comic has a scan that must be fitted on every 25th page: more would take the emulator hours.
func (b *bench) comic(megabytes int) string {
	large, small, path := photo(1, 2400, 3400), photo(2, 1000, 1400), filepath.Join(b.dir, "comic.cbz")
	file, err := os.Create(path)
	if b.check(err); err != nil {
		return path
	}
	archive := zip.NewWriter(file)
	for page, size := 0, 0; size < megabytes*megabyte; page++ {
		scan := small
		if page%25 == 0 {
			scan = large
		}
		size += len(scan)
		member, err := archive.CreateHeader(&zip.FileHeader{Name: fmt.Sprintf("%d.jpg", page), Method: zip.Store})
		if err == nil {
			_, err = member.Write(scan)
		}
		b.check(err)
	}
	b.check(cmp.Or(archive.Close(), file.Close()))
	return path
}

// oneLongFile has no contents, an id on each paragraph, and a link in every tenth.
func (b *bench) oneLongFile(megabytes int) string {
	var body strings.Builder
	for n := 0; body.Len() < megabytes*megabyte; n++ {
		if n%100 == 0 {
			fmt.Fprintf(&body, "<h2>Chapter %d</h2>\n", n/100+1)
		}
		fmt.Fprintf(&body, `<p id="p%d">%s`, n, prose(uint64(n), 70))
		if n%10 == 0 {
			fmt.Fprintf(&body, `<a href="#p%d">*</a>`, n/2)
		}
		body.WriteString("</p>\n")
	}
	var book samplebooks.EPUB
	book.Files = append(book.Files, samplebooks.Page("text.xhtml", "", body.String()))
	path := filepath.Join(b.dir, "long.epub")
	b.check(os.WriteFile(path, book.Bytes(), 0o644))
	return path
}
