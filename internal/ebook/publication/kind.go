package publication

import (
	"bytes"
	"crypto/sha1"
	"encoding/hex"
	"io"
	"strings"

	"readersync/internal/ebook/format"
	"readersync/internal/ebook/markup"
	"readersync/internal/picture"
)

// Kind is what a file's leading bytes show it to be.
type Kind int

// The kinds of file.
const (
	// Text is a page, a style sheet, or any other text.
	Text Kind = iota + 1
	// Drawing is SVG.
	Drawing
	Picture
	Font
	Unknown
)

// KindOf tells a file's kind from its leading bytes.
func KindOf(head []byte) Kind {
	switch mark := string(head[:min(len(head), 4)]); {
	case picture.MediaType(head) != "":
		return Picture
	case mark == "\x00\x01\x00\x00", mark == "OTTO", mark == "wOFF", mark == "wOF2", mark == "true" && bytes.IndexByte(head, 0) >= 0:
		return Font
	case format.RootElement(head) == "svg":
		return Drawing
	case format.IsText(head), format.IsWebPage(head):
		return Text
	}
	return Unknown
}

// Kind looks at a file's bytes, as names and media types are often wrong.
func (b *Book) Kind(f *File) Kind {
	if f.kind == 0 {
		f.kind = Unknown
		if content, err := b.OpenAside(f); err == nil {
			head := make([]byte, min(f.Size, 1024))
			if _, err := io.ReadFull(content, head); err == nil {
				f.kind = KindOf(head)
			}
		}
		if f.kind == Text && strings.Contains(f.MediaType, "svg") && strings.HasSuffix(f.Path, ".svg") { // after a long comment
			f.kind = Drawing
		}
	}
	return f.kind
}

// Usable returns f or, if it is of a kind that readers do not show, what the manifest offers in its place.
func (b *Book) Usable(f *File) *File {
	for hops := 0; hops < 4 && f.fallback != nil; hops++ {
		if kind := b.Kind(f); kind == Picture || kind == Drawing || kind == Text && strings.Contains(f.MediaType, "html") {
			break
		}
		f = f.fallback
	}
	return f
}

// IsPage reports whether a file is HTML that the book lists or names as such.
func (b *Book) IsPage(f *File) bool {
	listed := f.InSpine && f.fallback == nil || strings.Contains(f.MediaType, "html") || f.MediaType == "" && format.FromName(f.Path) == format.HTML
	return listed && f.MediaType != "application/x-dtbook+xml" && b.Kind(f) == Text
}

// OpenAside opens a file, and undoes its obfuscation, without disturbing one
// that was opened with its own Open. It ends any earlier OpenAside or Kind.
func (b *Book) OpenAside(f *File) (io.Reader, error) {
	content, err := b.prober.Open(f.Member)
	if err != nil || f.mask == nil {
		return content, err
	}
	head := make([]byte, min(f.Size, int64(len(f.mask))))
	_, err = io.ReadFull(content, head)
	for i := range head {
		head[i] ^= f.mask[i]
	}
	return io.MultiReader(bytes.NewReader(head), content), err
}

// readEncryption finds the obfuscated fonts. Any other encryption has been refused.
func (b *Book) readEncryption() error {
	list, _ := b.Find(nil, "META-INF/encryption.xml")
	if list == nil {
		return nil
	}
	var algorithm string
	return b.read(list, markup.ReadXML, func(_ *markup.Reader, t *markup.Token) {
		switch {
		case t.Is("EncryptionMethod"):
			algorithm = t.LocalAttr("Algorithm")
		case t.Is("CipherReference"):
			if f, _ := b.Find(nil, t.LocalAttr("URI")); f != nil && f.kind == 0 {
				b.unmask(f, strings.Contains(algorithm, "adobe"))
			}
		}
	})
}

// unmask tries each identifier as the key, and none: tools change the unique
// one, or undo the obfuscation, and leave the list as it was.
func (b *Book) unmask(f *File, adobe bool) {
	for _, id := range b.identifiers {
		id = strings.ReplaceAll(id, " ", "")
		sum := sha1.Sum([]byte(id))
		f.mask, f.kind = bytes.Repeat(sum[:], 1040/sha1.Size), 0
		if adobe {
			key, _ := hex.DecodeString(strings.ReplaceAll(id[strings.LastIndexByte(id, ':')+1:], "-", ""))
			f.mask = bytes.Repeat(key[:min(len(key), 16)], 1024/16)
		}
		if b.Kind(f) == Font {
			return
		}
	}
	f.mask, f.kind = nil, 0
}
