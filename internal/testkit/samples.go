package testkit

import (
	"archive/zip"
	"bytes"
	"fmt"
	"html"
	"image"
	"image/color"
	"image/jpeg"
	"math/rand/v2"
)

// Member is one file of an archive.
type Member struct {
	Name string
	Data []byte
}

// Zip returns an archive of uncompressed members.
func Zip(members ...Member) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, member := range members {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: member.Name, Method: zip.Store})
		inMemory(err)
		_, err = w.Write(member.Data)
		inMemory(err)
	}
	inMemory(archive.Close())
	return out.Bytes()
}

// EPUB returns a small book, the same for the same title, with any extra members.
func EPUB(title string, extra ...Member) []byte {
	text := html.EscapeString(title)
	return Zip(append([]Member{
		{"mimetype", []byte("application/epub+zip")},
		{"META-INF/container.xml", []byte(`<container version="1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:container">` +
			`<rootfiles><rootfile full-path="book.opf" media-type="application/oebps-package+xml"/></rootfiles></container>`)},
		{"book.opf", fmt.Appendf(nil, `<package xmlns="http://www.idpf.org/2007/opf" version="2.0" unique-identifier="id">`+
			`<metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>%s</dc:title><dc:language>en</dc:language>`+
			`<dc:identifier id="id">test:%x</dc:identifier></metadata>`+
			`<manifest><item id="text" href="text.xhtml" media-type="application/xhtml+xml"/></manifest>`+
			`<spine><itemref idref="text"/></spine></package>`, text, title)},
		{"text.xhtml", fmt.Appendf(nil, `<html xmlns="http://www.w3.org/1999/xhtml"><head><title>%s</title></head>`+
			`<body><p>This is all of %[1]s.</p></body></html>`, text)},
	}, extra...)...)
}

// Noise returns bytes that do not compress, the same for the same seed.
func Noise(seed byte, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

// JPEG returns a colour gradient of the given size.
func JPEG(width, height int) []byte {
	gradient := image.NewRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			gradient.SetRGBA(x, y, color.RGBA{uint8(x * 255 / width), uint8(y * 255 / height), 128, 255})
		}
	}
	var out bytes.Buffer
	inMemory(jpeg.Encode(&out, gradient, nil))
	return out.Bytes()
}

// inMemory asserts that a write to a buffer worked.
func inMemory(err error) {
	if err != nil {
		panic(err)
	}
}
