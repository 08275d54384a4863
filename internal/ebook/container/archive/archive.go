// Package archive walks the members of ZIP, RAR, 7z and TAR archives alike,
// and refuses those that would need too much memory before it is allocated.
package archive

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"strings"

	"readersync/internal/ebook/zipfile"
	"readersync/internal/scan/textenc"
)

// The limits on one archive.
const (
	MaxMembers    = 10_000
	MaxDictionary = 64 << 20
)

// MaxName bounds the memory that members' names can take.
const MaxName = 1024

// The reasons for a refusal. Any other error of an archive means damage.
var (
	ErrEncrypted  = errors.New("the archive is encrypted")
	ErrSplit      = errors.New("the archive is one of several volumes")
	ErrMembers    = errors.New("the archive has too many members")
	ErrDictionary = errors.New("the archive's dictionary is too large")

	errDamaged = errors.New("the archive is damaged")
)

// MethodError is the name of a compression method that cannot be read.
type MethodError = zipfile.MethodError

// Kind is an archive format, by the name that people know.
type Kind string

// The kinds of archive. Gzip, Bzip2 and XZ hold one stream and no members.
const (
	ZIP      Kind = "ZIP"
	RAR      Kind = "RAR"
	SevenZip Kind = "7z"
	TAR      Kind = "TAR"
	Gzip     Kind = "gzip"
	Bzip2    Kind = "bzip2"
	XZ       Kind = "XZ"
)

// Detect tells an archive from its leading bytes, or returns "".
func Detect(head []byte) Kind {
	text := string(head[:min(len(head), 512)])
	switch {
	case zipfile.Is(head):
		return ZIP
	case strings.HasPrefix(text, "Rar!\x1a\x07"):
		return RAR
	case strings.HasPrefix(text, "7z\xbc\xaf\x27\x1c"):
		return SevenZip
	case strings.HasPrefix(text, "\x1f\x8b\x08"):
		return Gzip
	case len(text) >= 10 && text[:3] == "BZh" && text[4:10] == "1AY&SY":
		return Bzip2
	case strings.HasPrefix(text, "\xfd7zXZ\x00"):
		return XZ
	case len(text) == 512 && (text[257:262] == "ustar" || isOldTar(text)):
		return TAR
	}
	return ""
}

// isOldTar knows a header from before the "ustar" mark by its checksum.
func isOldTar(block string) bool {
	sum := 8 * int(' ')
	for _, c := range []byte(block[:148] + block[156:]) {
		sum += int(c)
	}
	return strings.TrimLeft(strings.Trim(block[148:156], " \x00"), "0") == fmt.Sprintf("%o", sum)
}

// Member is one entry of an archive.
type Member struct {
	Name    string // UTF-8, with slashes; as untrusted as the rest
	Size    int64
	Regular bool // neither a folder, a link nor a device
	// Open may be called once, during the visit. The content fails at its end
	// unless it has the size and checksum that the archive gives.
	Open func() (io.Reader, error)
}

// Walk visits the members of a ZIP, RAR, 7z or TAR archive in order, and
// returns visit's error as it is.
func Walk(kind Kind, file *io.SectionReader, visit func(Member) error) (err error) {
	defer func() {
		// The decoders index their tables with what the archive tells them.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", errDamaged, cause)
		}
	}()
	count := 0
	counted := func(m Member) error {
		if count++; count > MaxMembers {
			return ErrMembers
		}
		if m.Size < 0 {
			return errDamaged
		}
		m.Name = strings.ReplaceAll(textenc.Name([]byte(m.Name[max(0, len(m.Name)-MaxName):])), `\`, "/")
		return visit(m)
	}
	file = io.NewSectionReader(file, 0, file.Size())
	switch kind {
	case ZIP:
		return walkZip(file, counted)
	case RAR:
		return walkRAR(file, counted)
	case SevenZip:
		return walkSevenZip(file, counted)
	case TAR:
		return walkTar(file, counted)
	}
	return MethodError(kind)
}

func walkZip(file *io.SectionReader, visit func(Member) error) error {
	return zipfile.Walk(file, func(m zipfile.Member) error {
		open := m.Open
		if m.Encrypted {
			open = func() (io.Reader, error) { return nil, ErrEncrypted }
		}
		return visit(Member{Name: m.Name, Size: m.Size, Regular: m.Regular, Open: open})
	})
}

func walkTar(file *io.SectionReader, visit func(Member) error) error {
	archive := tar.NewReader(file)
	open := func() (io.Reader, error) { return archive, nil }
	for {
		header, err := archive.Next()
		if err == io.EOF {
			return nil
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return err
		}
		regular := header.Typeflag == tar.TypeReg || header.Typeflag == tar.TypeGNUSparse
		if err := visit(Member{Name: header.Name, Size: header.Size, Regular: regular, Open: open}); err != nil {
			return err
		}
	}
}
