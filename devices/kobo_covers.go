package devices

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"readersync/internal/picture"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// coverFile is a file in a reader's own cover cache.
type coverFile struct {
	name string
	// box is zero for a size that the reader makes better by itself.
	box picture.Box
}

// write leaves a file that it has no cover for, unless that is empty.
func (c coverFile) write(vol *safefile.Volume, cover []byte) error {
	if cover == nil || c.box.Width == 0 {
		if isEmpty(vol, c.name) {
			return vol.Remove(c.name)
		}
		return nil
	}
	fitted, err := picture.NewFitter().JPEG(context.Background(), bytes.NewReader(cover), c.box)
	if err != nil {
		// With no cached cover the reader takes the one in the book.
		return vol.Remove(c.name)
	}
	if old, err := vol.ReadFile(c.name); err == nil && bytes.Equal(old, fitted.Data) {
		return nil
	}
	return vol.WriteFile(c.name, fitted.Data)
}

// hasFlatCovers tells Tolino mode from Kobo mode on firmware 5, by what the
// reader has cached so far, else by its brand.
func hasFlatCovers(drive string, tolino bool) bool {
	dir, err := os.Open(filepath.Join(drive, layout.KoboCovers))
	if err != nil {
		return tolino
	}
	defer func() { _ = dir.Close() }()
	entries, _ := dir.ReadDir(32)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), "_mnt_") {
			return true
		}
		tolino = tolino && !entry.IsDir()
	}
	return tolino
}

func (k *kobo) coverFiles(book string) []coverFile {
	if k.library != k.drive {
		return nil
	}
	full := k.nickelPath(book)
	list := picture.Box{Width: 355, Height: 530, Colour: k.info.Screen.Colour}
	grid := picture.Box{Width: 149, Height: 223, Colour: k.info.Screen.Colour}
	var files []coverFile
	if k.tolinoMode {
		var extension string
		if firmwareAtLeast(k.info.Firmware, 5, 6) {
			extension = path.Ext(full)
		}
		files = []coverFile{{name: layout.KoboCovers + "/" + imageID(strings.TrimSuffix(full, extension)) + extension}}
	} else {
		id := imageID("file://" + full)
		hash := imageHash(id)
		stem := fmt.Sprintf("%s/%d/%d/%s - ", layout.KoboCovers, hash&255, hash>>8&255, id)
		// N3_FULL is the sleep screen, where a thumbnail would look blurred.
		files = []coverFile{{stem + "N3_LIBRARY_FULL.parsed", list}, {stem + "N3_LIBRARY_GRID.parsed", grid}, {name: stem + "N3_FULL.parsed"}}
	}
	if longest := path.Base(files[0].name) + safefile.TempSuffix; len(longest) > 255 {
		return nil
	}
	return files
}

func imageID(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(` ./:\*<>"?|`, r) {
			return '_'
		}
		return r
	}, name)
}

func imageHash(id string) uint32 {
	var hash uint32
	for _, b := range []byte(id) {
		hash = hash<<4 + uint32(b)
		hash ^= hash & 0xf0000000 >> 23
		hash &= 0x0fffffff
	}
	return hash
}

func (k *kobo) added(vol *safefile.Volume, d Document) error {
	for _, file := range k.coverFiles(d.Path) {
		if err := file.write(vol, d.Cover); err != nil {
			return err
		}
	}
	return nil
}

func (k *kobo) leftEmpty(vol *safefile.Volume, d Document) bool {
	return slices.ContainsFunc(k.coverFiles(d.Path), func(file coverFile) bool { return isEmpty(vol, file.name) })
}

func (k *kobo) removed(vol *safefile.Volume, d Document) (err error) {
	for _, file := range k.coverFiles(d.Path) {
		err = errors.Join(err, vol.Remove(file.name))
	}
	return err
}
