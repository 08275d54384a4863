package devices

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"strings"

	"readersync/internal/picture"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

const kindleCovers = layout.KindleCovers + "/"

// coverNote names the file that records which thumbnail we wrote for a book.
// The thumbnail's own name comes from inside the book, which may be gone by
// the time that it is needed.
func coverNote(book string) string {
	sum := sha256.Sum256([]byte(book))
	return fmt.Sprintf("%s/%x.ref", layout.KindleCoverNotes, sum[:10])
}

func (k *kindle) added(vol *safefile.Volume, d Document) error {
	if !k.info.Covers || d.Cover == nil && !k.leftEmpty(vol, d) {
		return nil
	}
	book, err := vol.Open(d.Path)
	if err != nil {
		return err
	}
	name := thumbnailName(book)
	if err := book.Close(); err != nil {
		return safefile.Describe(d.Path, err)
	}
	if noted, _ := vol.ReadFile(coverNote(d.Path)); string(noted) != name || name == "" {
		if err := k.removed(vol, d); err != nil || name == "" {
			return err
		}
		if info, err := vol.Stat(kindleCovers + name); err == nil && info.Size() > 0 {
			return nil // The Kindle's own, or another copy's.
		}
		if err := vol.WriteFile(coverNote(d.Path), []byte(name)); err != nil {
			return err
		}
	}
	// From a PC the model is not known, so colour is kept.
	box := picture.Box{Width: 500, Height: 500, Colour: k.info.Screen.Colour || !k.info.OnDevice}
	return coverFile{kindleCovers + name, box}.write(vol, d.Cover)
}

func (k *kindle) leftEmpty(vol *safefile.Volume, d Document) bool {
	noted, err := vol.ReadFile(coverNote(d.Path))
	return err == nil && (len(noted) == 0 || isPlainName(string(noted)) && isEmpty(vol, kindleCovers+string(noted)))
}

func (k *kindle) removed(vol *safefile.Volume, d Document) error {
	noted, err := vol.ReadFile(coverNote(d.Path))
	if err != nil {
		return nil // Without a note there is no thumbnail of ours.
	}
	if name := string(noted); isPlainName(name) {
		if err := vol.Remove(kindleCovers + name); err != nil {
			return err
		}
	}
	return vol.Remove(coverNote(d.Path))
}

// thumbnailName is made from two EXTH records of a MOBI or AZW3 file. It is ""
// when the book lacks either.
func thumbnailName(book io.ReaderAt) string {
	const identifierRecord, typeRecord = 113, 501
	var start [82]byte
	if _, err := book.ReadAt(start[:], 0); err != nil || string(start[60:68]) != "BOOKMOBI" {
		return ""
	}
	be := binary.BigEndian
	header, _ := io.ReadAll(io.NewSectionReader(book, int64(be.Uint32(start[78:])), 64<<10))
	if len(header) < 24 || string(header[16:20]) != "MOBI" {
		return ""
	}
	exth := 16 + int64(be.Uint32(header[20:]))
	if exth+12 > int64(len(header)) || string(header[exth:exth+4]) != "EXTH" {
		return ""
	}
	var identifier, kind string
	for count, rest := be.Uint32(header[exth+8:]), header[exth+12:]; count > 0 && len(rest) >= 8; count-- {
		size := int64(be.Uint32(rest[4:]))
		if size < 8 || size > int64(len(rest)) {
			break
		}
		switch be.Uint32(rest) {
		case identifierRecord:
			identifier = string(rest[8:size])
		case typeRecord:
			kind = string(rest[8:size])
		}
		rest = rest[size:]
	}
	if name := "thumbnail_" + identifier + "_" + kind + "_portrait.jpg"; identifier != "" && kind != "" && isPlainName(name) {
		return name
	}
	return ""
}

func isPlainName(name string) bool {
	return strings.HasPrefix(name, "thumbnail_") && len(name) < 200 && !strings.ContainsFunc(name, func(r rune) bool {
		return r <= ' ' || r > '~' || strings.ContainsRune(`"*/:<>?\|`, r)
	})
}
