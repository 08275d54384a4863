package format

import (
	"bytes"
	"fmt"
	"hash/fnv"
	"io"
	"net/url"
	"path"
	"strings"

	"readersync/internal/ebook/zipfile"
)

// Sums let a file be recognised once it is no longer at hand. members is the
// same for ZIP archives of the same files, whatever their order, times and
// compression. text is the same for files that differ only in what a server
// stamps on them. Either is zero for a format that has no such part.
//
// Libraries store both, so how they are made cannot change.
func Sums(file *io.SectionReader) (members, text uint64) {
	head, err := Head(file)
	if err != nil {
		return 0, 0
	}
	if zipfile.Is(head) {
		return zipSums(file)
	}
	of := map[Format]fingerprint{MOBI: palmSum, PDF: pdfStreams, FB2: fictionBodies}[Detect(head)]
	if of == nil {
		return 0, 0
	}
	if sum, ok := of(io.NewSectionReader(file, 0, file.Size())); ok {
		return 0, sum
	}
	return 0, 0
}

// palmSum counts in the file's rough size: comics have one text and other pictures.
func palmSum(file *io.SectionReader) (uint64, bool) {
	sum, ok := palmText(file)
	return sum + uint64(file.Size()>>20), ok
}

func zipSums(file *io.SectionReader) (members, text uint64) {
	cover := ""
	err := zipfile.Walk(file, func(m zipfile.Member) error {
		if !m.Regular {
			return nil
		}
		size, crc := m.Size, uint64(m.CRC)
		if hasExtension(m.Name, ".opf") {
			opf, err := m.Start(packageStart)
			cover = declaredCover(m.Name, string(opf))
			if err == nil && m.Size <= packageStart {
				// Servers that build a book for each request write the time in it.
				size = 0
				crc, _ = withoutTimes(io.NewSectionReader(bytes.NewReader(opf), 0, int64(len(opf))))
			}
		} else if isPart(strings.ToLower(m.Name), m.Size) {
			text += memberSum(size, crc, "")
		}
		members += memberSum(size, crc, m.Name)
		return nil
	})
	if err == nil && IsPicture(cover) && isPart(strings.ToLower(cover), 0) {
		err = zipfile.Walk(file, func(m zipfile.Member) error {
			if m.Regular && m.Name == cover {
				text -= memberSum(m.Size, uint64(m.CRC), "")
			}
			return nil
		})
	}
	if err != nil {
		return 0, 0
	}
	return members, text
}

func memberSum(size int64, crc uint64, name string) uint64 {
	sum := fnv.New64a()
	_, _ = fmt.Fprintf(sum, "%d %d %s", size, crc, name)
	return sum.Sum64()
}

// declaredCover returns the member that a package document names as its cover, or "".
func declaredCover(name, opf string) string {
	id := ""
	for tag := range strings.SplitSeq(opf, "<") {
		switch {
		case attribute(tag, "name") == "cover":
			id = attribute(tag, "content")
		case id != "" && attribute(tag, "id") == id, strings.Contains(attribute(tag, "properties"), "cover-image"):
			href, _ := url.PathUnescape(attribute(tag, "href"))
			return path.Join(path.Dir(name), href)
		}
	}
	return ""
}

func attribute(tag, name string) string {
	_, rest, _ := strings.Cut(tag, " "+name+"=")
	if rest == "" {
		return ""
	}
	value, _, _ := strings.Cut(rest[1:], rest[:1])
	return value
}
