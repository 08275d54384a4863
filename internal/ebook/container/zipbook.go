package container

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"readersync/internal/ebook/container/archive"
	"readersync/internal/ebook/format"
	"readersync/internal/ebook/zipfile"
)

const (
	epubType = "application/epub+zip"
	// A KEPUB is told by the spans at the start of its first few pages.
	pagesToSearch, pageStart = 4, 8 << 10
	maxEncryptionList        = 1 << 20
)

// zipBook is what a ZIP's directory says about the book that it may be.
type zipBook struct {
	epub, docx bool
	locked     bool
	drm        string
	damage     error

	// The members that are worth reading. Only the last of each name is kept,
	// so that a directory cannot have one read over and over.
	mimetype, encryption, rights *zipfile.Member
	pages                        []zipfile.Member
}

// checkZipBook tells and checks an EPUB, KEPUB or DOCX. For any other ZIP the format is "".
func (u *unpacker) checkZipBook(file *io.SectionReader, head []byte, claim format.Format) (format.Format, error) {
	var book zipBook
	if err := zipfile.Walk(file, book.visit); err != nil {
		// With no directory, only the first member or the link says what this was.
		start := head[:min(len(head), 128)]
		if claim == format.EPUB || claim == format.KEPUB || bytes.Contains(start, []byte(epubType)) && bytes.HasPrefix(start[min(len(start), 30):], []byte("mimetype")) {
			return format.EPUB, cutShort(format.EPUB)
		}
		return "", nil
	}
	if !book.epub && book.mimetype != nil {
		declared, _ := book.mimetype.Start(64)
		book.epub = format.ASCII(declared) == epubType
	}
	f := format.EPUB
	switch {
	case !book.epub && !book.docx:
		return "", nil
	case !book.epub:
		f = format.DOCX
	case slices.Contains(u.Formats, format.KEPUB) && (claim == format.KEPUB || book.hasKoboSpans()):
		f = format.KEPUB
	}
	return f, book.check(f)
}

func (b *zipBook) visit(m zipfile.Member) error {
	b.locked = b.locked || m.Encrypted
	if b.damage == nil && m.Regular {
		b.damage = m.Check()
	}
	switch name := strings.ToLower(strings.ReplaceAll(m.Name, `\`, "/")); name {
	case "mimetype":
		b.mimetype = new(m)
	case "meta-inf/container.xml":
		b.epub = true
	case "word/document.xml":
		b.docx = true
	case "meta-inf/encryption.xml":
		b.encryption = new(m)
	case "rights.xml":
		b.rights = new(m)
	case "meta-inf/license.lcpl":
		b.drm = "Readium LCP"
	default:
		if len(b.pages) < pagesToSearch && format.FromName(name) == format.HTML {
			b.pages = append(b.pages, m)
		}
	}
	return nil
}

func (b *zipBook) hasKoboSpans() bool {
	return slices.ContainsFunc(b.pages, func(page zipfile.Member) bool {
		start, _ := page.Start(pageStart)
		return bytes.Contains(start, []byte(`class="koboSpan"`))
	})
}

func (b *zipBook) check(f format.Format) error {
	if b.locked {
		return Describe(archive.ZIP, archive.ErrEncrypted)
	}
	b.findDRM()
	var method archive.MethodError
	switch {
	case b.drm != "":
		return protected(b.drm)
	case errors.As(b.damage, &method):
		return Describe(archive.ZIP, method)
	case b.damage != nil:
		return cutShort(f)
	}
	return nil
}

func (b *zipBook) findDRM() {
	if b.encryption != nil && b.damage == nil {
		var list []byte
		list, b.damage = b.encryption.Start(maxEncryptionList)
		b.drm = cmp.Or(b.drm, drmIn(string(list)))
	}
	if b.rights != nil {
		if keys, _ := b.rights.Start(format.HeadSize); format.RootElement(keys) == "kdrm" {
			b.drm = "Kobo"
		}
	}
}

// CheckEPUB returns the reason, if any, why Books would refuse an EPUB: DRM, a
// password or damage.
func CheckEPUB(file *io.SectionReader) error {
	var book zipBook
	if err := zipfile.Walk(file, book.visit); err != nil {
		return cutShort(format.EPUB)
	}
	return book.check(format.EPUB)
}

// drmIn names the DRM that an EPUB's encryption.xml shows, or returns "".
// The two ways to obfuscate a font are listed there too, and are no DRM.
func drmIn(list string) string {
	for tag := range strings.SplitSeq(list, "<") {
		if !strings.Contains(tag, "EncryptionMethod") || !strings.Contains(tag, "Algorithm") ||
			strings.Contains(tag, "www.idpf.org/2008/embedding") || strings.Contains(tag, "ns.adobe.com/pdf/enc#RC") {
			continue
		}
		if strings.Contains(list, "ns.adobe.com/adept") {
			return "Adobe"
		}
		return "its pages are encrypted"
	}
	return ""
}
