package format

import (
	"errors"
	"io"
	"path"
	"strings"

	"readersync/internal/ebook/zipfile"
)

const (
	// smallMember is the most that a server's stamp is taken to weigh.
	smallMember = 4 << 10
	maxParts    = 50_000
	// packageStart is how much of an EPUB's package document is read.
	packageStart = 64 << 10
)

// A part is a member that belongs to the work itself, known by its content.
type part struct {
	size    int64
	crc     uint32
	picture bool
}

type work struct {
	parts map[part]bool
	// title is an EPUB's, as written in its package document.
	title string
	// conversion is not 0 if readersync converted it.
	conversion uint64
	isEPUB     bool
}

// sameZip compares two EPUBs, comics or documents by their directories.
func sameZip(a, b *io.SectionReader) bool {
	workA, errA := readWork(a)
	workB, errB := readWork(b)
	if errA != nil || errB != nil {
		return false
	}
	shared, onlyA := workA.compare(workB)
	_, onlyB := workB.compare(workA)
	switch {
	case workA.conversion != 0 && workA.conversion == workB.conversion:
		return true
	case shared == 0:
		return false
	case onlyA == 0 || onlyB == 0:
		return onlyA+onlyB <= max(smallMember, shared/20)
	}
	// A page was rewritten. Two short books can share a long licence, so the
	// weight of what they share is not enough.
	return workA.title != "" && workA.title == workB.title && max(onlyA, onlyB) <= shared/4
}

// compare weighs the parts that other has too, and those that it lacks.
func (w work) compare(other work) (shared, only int64) {
	var pictures, pictureSize int64
	for p := range w.parts {
		switch {
		case other.parts[p]:
			shared += p.size
		case p.picture:
			pictures++
			pictureSize += p.size
		default:
			only += p.size
		}
	}
	if w.isEPUB && pictures == 1 { // a new cover, under whatever name
		return shared, only
	}
	return shared, only + pictureSize
}

func readWork(file *io.SectionReader) (work, error) {
	w := work{parts: map[part]bool{}}
	err := zipfile.Walk(file, func(m zipfile.Member) error {
		switch {
		case len(w.parts) > maxParts:
			return errors.New("too many members to compare")
		case hasExtension(m.Name, ".opf") && !w.isEPUB:
			opf, err := m.Start(packageStart)
			_, title, _ := strings.Cut(string(opf), "<dc:title")
			_, title, _ = strings.Cut(title, ">")
			w.title, _, _ = strings.Cut(title, "<")
			w.conversion, w.isEPUB = conversionIn(opf), true
			return err
		case m.Regular && isPart(strings.ToLower(m.Name), m.Size):
			w.parts[part{m.Size, m.CRC, IsPicture(m.Name)}] = true
		}
		return nil
	})
	return w, err
}

func isPart(name string, size int64) bool {
	base := path.Base(name)
	switch strings.TrimSuffix(base, path.Ext(base)) {
	case "cover", "cover_image", "titlepage", "jacket", "nav", "toc", "comicinfo":
		return false
	}
	if strings.HasPrefix(name, "meta-inf/") || strings.HasPrefix(name, "docprops/") ||
		hasExtension(name, ".ncx", ".css", ".ttf", ".otf", ".woff", ".woff2") {
		return false
	}
	return size > smallMember || IsPicture(name) || name == "word/document.xml" || hasExtension(name, ".xhtml", ".html", ".htm", ".svg")
}
