// Package samplebooks makes books to convert, for tests and the benchmark.
package samplebooks

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/png"
	"path"
	"strings"

	"readersync/internal/testkit"
)

// EPUB describes a book. Its package document lies in the folder OPS, with its files.
type EPUB struct {
	// Metadata, Items and Guide are added to those parts of the package document, and SpineAttrs to that element.
	Metadata, Items, Guide, SpineAttrs string
	// Files are listed in the manifest, and those that end in .xhtml are the spine,
	// but for nav.xhtml. Unlisted ones have their whole path.
	Files, Unlisted []testkit.Member
	// Spine adds itemrefs after those.
	Spine string
}

// Identifier is that of every EPUB here.
const Identifier = "urn:uuid:0a1b2c3d-4e5f-4a6b-8c7d-9e0f1a2b3c4d"

// File makes a member.
func File[T string | []byte](name string, data T) testkit.Member {
	return testkit.Member{Name: name, Data: []byte(data)}
}

// Page makes a well-formed page.
func Page(name, head, body string) testkit.Member {
	return File(name, `<?xml version="1.0" encoding="UTF-8"?>`+"\n<!DOCTYPE html>\n"+
		`<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops"><head><title>A page</title>`+
		head+"</head><body>"+body+"</body></html>")
}

// Members returns the archive's members.
func (e EPUB) Members() []testkit.Member {
	types := map[string]string{".xhtml": "application/xhtml+xml", ".css": "text/css", ".jpg": "image/jpeg", ".png": "image/png", ".svg": "image/svg+xml"}
	var items, spine strings.Builder
	var files []testkit.Member
	for i, f := range e.Files {
		properties := ""
		if f.Name == "nav.xhtml" {
			properties = ` properties="nav"`
		} else if path.Ext(f.Name) == ".xhtml" {
			fmt.Fprintf(&spine, `<itemref idref="f%d"/>`, i)
		}
		fmt.Fprintf(&items, `<item id="f%d" href="%s" media-type="%s"%s/>`, i, f.Name, types[path.Ext(f.Name)], properties)
		files = append(files, File("OPS/"+f.Name, f.Data))
	}
	return append([]testkit.Member{
		File("mimetype", "application/epub+zip"),
		File("META-INF/container.xml", `<container version="1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:container"><rootfiles>`+
			`<rootfile full-path="OPS/book.opf" media-type="application/oebps-package+xml"/></rootfiles></container>`),
		File("OPS/book.opf", `<package xmlns="http://www.idpf.org/2007/opf" version="3.0" unique-identifier="id">`+
			`<metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>The Tide Mill</dc:title><dc:creator>Sample Author</dc:creator>`+
			`<dc:language>en</dc:language><dc:identifier id="id">`+Identifier+`</dc:identifier>`+
			`<meta property="dcterms:modified">2020-01-01T00:00:00Z</meta>`+e.Metadata+"</metadata><manifest>"+items.String()+e.Items+
			"</manifest><spine"+e.SpineAttrs+">"+spine.String()+e.Spine+"</spine>"+e.Guide+"</package>"),
	}, append(files, e.Unlisted...)...)
}

// Bytes returns the book.
func (e EPUB) Bytes() []byte { return testkit.Zip(e.Members()...) }

// PNG returns a black picture.
func PNG(width, height int) []byte {
	var out bytes.Buffer
	_ = png.Encode(&out, image.NewGray(image.Rect(0, 0, width, height))) // It cannot fail for a size above 0.
	return out.Bytes()
}

// FB2 returns a book in Russian, in UTF-8 and with no declaration, that uses every element of the format.
func FB2() string {
	encode := base64.StdEncoding.EncodeToString
	return `<FictionBook xmlns="http://www.gribuser.ru/xml/fictionbook/2.0" xmlns:l="http://www.w3.org/1999/xlink">
<description><title-info><genre>prose</genre><author><first-name>Образец</first-name><last-name>Автора</last-name></author>
<book-title>Мельница у моря</book-title><annotation><p>Короткая повесть.</p></annotation>
<coverpage><image l:href="#Cover.jpg"/></coverpage><lang>ru</lang><sequence name="Берега" number="2"/></title-info>
<src-title-info><book-title>Другое имя</book-title><lang>en</lang></src-title-info>
<document-info><author><nickname>наборщик</nickname></author></document-info><publish-info><year>2001</year></publish-info></description>
<body><title><p>Мельница у моря</p></title><epigraph><p>Вода камень точит.</p><text-author>Пословица</text-author></epigraph>
<section id="1 part"><title><p>Часть первая</p><p>Прилив</p></title>
<section><title><p>Глава 1</p></title>
<p>Утром вода поднялась до самого колеса<a l:href="#n1" type="note">[1]</a>, и мельник <emphasis>открыл</emphasis> <strong>ворота</strong>.</p>
<empty-line/><subtitle>* * *</subtitle><image l:href="#map.png" alt="Карта"/>
<poem><title><p>Песня</p></title><stanza><v>Ходит по морю волна,</v><v>мелет мельница одна.</v></stanza><date>весна</date></poem></section>
<section><title><p>Глава 2</p></title><cite><p>H<sub>2</sub>O и м<sup>3</sup>, <code>код</code>, <strikethrough>нет</strikethrough>.</p></cite>
<table><tr><th colspan="2">Приливы</th></tr><tr><td align="right">шесть</td><td>часов</td></tr></table>
<p>Смотрите <a l:href="#1 part">начало</a>, <a l:href="https://example.org/a b">сайт</a> и ещё<a l:href="#n2" type="note">[2]</a>.</p></section></section>
<section><title><p>Часть вторая</p></title><p>Вечером вода ушла, и в доме стало совсем тихо.</p></section></body>
<body name="notes"><title><p>Примечания</p></title>
<section id="n1"><title><p>1</p></title><p>Колесо было дубовое.</p></section><section id="n2"><p>Без заголовка.</p></section></body>
<binary id="cover.jpg" content-type="image/jpeg">` + encode(testkit.JPEG(300, 450)) + `</binary>
<binary id="map.png" content-type="image/jpeg">` + "\n" + encode(PNG(120, 80)) + "\n" + `</binary></FictionBook>`
}

// Comic returns a manga's members out of order. In their right order its pages
// are 100, 200, 300 and 4,000 pixels wide.
func Comic() []testkit.Member {
	return []testkit.Member{
		File("Chapter 10/1.jpg", testkit.JPEG(4000, 40)),
		File("Chapter 2/Page 10.png", PNG(300, 400)),
		File("__MACOSX/Chapter 2/._page 9.jpg", "junk"),
		File("Chapter 2/page 9.jpg", testkit.JPEG(200, 300)),
		File("Chapter 2/page 01.jpg", testkit.JPEG(100, 150)),
		File("ComicInfo.xml", `<ComicInfo><Series>Tide &amp; Time</Series><Number>03</Number><Writer>One Writer, Another</Writer>`+
			`<LanguageISO>ja</LanguageISO><Manga>YesAndRightToLeft</Manga></ComicInfo>`),
	}
}
