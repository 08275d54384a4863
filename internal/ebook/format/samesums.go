package format

import (
	"bytes"
	"hash/fnv"
	"io"
	"strconv"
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
	err := zipfile.Walk(file, func(m zipfile.Member) error {
		if !m.Regular {
			return nil
		}
		sum, size, crc := fnv.New64a(), m.Size, uint64(m.CRC)
		isPackage := hasExtension(m.Name, ".opf")
		if isPackage && m.Size <= packageStart {
			// Servers that build a book for each request write the time in it.
			if opf, err := m.Start(packageStart); err == nil {
				size = 0
				crc, _ = withoutTimes(io.NewSectionReader(bytes.NewReader(opf), 0, int64(len(opf))))
			}
		}
		_, _ = io.WriteString(sum, strconv.FormatInt(size, 10)+" "+strconv.FormatUint(crc, 10)+" ")
		if !isPackage && isPart(strings.ToLower(m.Name), m.Size) {
			text += sum.Sum64()
		}
		_, _ = io.WriteString(sum, m.Name)
		members += sum.Sum64()
		return nil
	})
	if err != nil {
		return 0, 0
	}
	return members, text
}
