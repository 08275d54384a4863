package shelf

import (
	"errors"
	"io"
	"io/fs"
	"syscall"

	"readersync/internal/ebook/container"
	"readersync/internal/ebook/container/archive"
	"readersync/internal/ebook/format"
	"readersync/internal/ebook/zipfile"
	"readersync/internal/storage/safefile"
)

const sectorSize = 512

// isDamaged is cheap enough to ask of every book in every pass. It opens only a
// file that has changed since the last clean pass, and reads through only one
// whose ends look torn.
func (s *Shelf) isDamaged(f file) bool {
	if !f.hasSum() {
		return false
	}
	if s.doubts.has(f) {
		return true
	}
	const ownerMayRead = 0o400
	info, err := s.library.Stat(f.path())
	if err != nil || info.Size() == f.Size && info.ModTime().Before(s.soundAt) && info.Mode()&ownerMayRead != 0 {
		return false
	}
	return s.isTorn(f)
}

// isTorn tells whether a file is damaged in a way that shows at its ends.
func (s *Shelf) isTorn(f file) bool {
	if !s.looksTorn(f) {
		return false
	}
	state, _ := s.examine(f)
	return state.isDamage()
}

// looksTorn looks for what a drive leaves, and no program that edits books does:
// zeros, another file's bytes at the very same length, or a book that stops short.
func (s *Shelf) looksTorn(f file) bool {
	torn, err := s.judge(f.path(), func(there *io.SectionReader) (bool, error) {
		size := there.Size()
		head, headErr := format.Head(there)
		tail, tailErr := io.ReadAll(io.NewSectionReader(there, max(size-sectorSize, 0), sectorSize))
		switch err := errors.Join(headErr, tailErr); {
		case err != nil, isZeros(head):
			return true, err
		case size > f.Size:
			return false, nil
		case zipfile.Is(head):
			return zipfile.Walk(there, func(zipfile.Member) error { return nil }) != nil, nil
		case size == f.Size:
			return isZeros(tail) || checkEnds(there, head, f.Format) != nil, nil
		}
		return format.Detect(head) != "" && (f.isCutAtACluster(size) || checkEnds(there, head, f.Format) != nil), nil
	})
	return torn || isUnreadable(err)
}

// examine reads a file through. One that differs from its record is the owner's
// edit if it is still a whole book, and else is damaged.
func (s *Shelf) examine(f file) (condition, error) {
	state, err := s.compareBytes(f.path(), f.content)
	if state == edited && err == nil {
		var broken bool
		if broken, err = s.judge(f.path(), f.isBroken); broken {
			state = damaged
		}
	}
	if isUnreadable(err) {
		return unreadable, nil
	}
	return state, err
}

// judge puts a question to a file's bytes. The answer is no for a folder or a link.
func (s *Shelf) judge(path string, question func(*io.SectionReader) (bool, error)) (bool, error) {
	info, err := s.library.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false, err
	}
	there, err := s.library.Open(path)
	if err != nil {
		return false, err
	}
	defer func() { _ = there.Close() }()
	yes, err := question(io.NewSectionReader(there, 0, info.Size()))
	return yes && err == nil, safefile.Describe(path, err)
}

func isUnreadable(err error) bool {
	return errors.Is(err, syscall.EIO) || errors.Is(err, fs.ErrPermission)
}

// isBroken judges bytes that are not as recorded. Its error is the storage's.
func (f file) isBroken(there *io.SectionReader) (bool, error) {
	head, err := format.Head(there)
	switch size := there.Size(); {
	case err != nil:
	case zipfile.Is(head):
		err = zipfile.Walk(there, readThrough)
	case size == f.Size, f.isCutAtACluster(size):
		// Other formats have no checksums. But a drive keeps a file's size or
		// cuts it at a cluster, and an editor hardly ever does either.
		return true, nil
	default:
		err = checkEnds(there, head, f.Format)
	}
	if errors.As(err, new(*fs.PathError)) {
		return false, err
	}
	return err != nil, nil
}

// isCutAtACluster leaves out PDF, which readers save notes into, and whose end proves it whole.
func (f file) isCutAtACluster(size int64) bool {
	return size < f.Size && size%sectorSize == 0 && f.Format != format.PDF
}

// checkEnds returns why a file that is no ZIP archive is not a whole book.
func checkEnds(there *io.SectionReader, head []byte, claim format.Format) error {
	if kind := archive.Detect(head); kind != "" && container.ComicFormat(kind) == claim {
		return nil
	}
	return container.CheckPlain(there, head, claim)
}

func readThrough(member zipfile.Member) error {
	if !member.Regular || member.Encrypted {
		return nil
	}
	content, err := member.Open()
	if err == nil {
		_, err = io.Copy(io.Discard, content)
	}
	if errors.As(err, new(zipfile.MethodError)) {
		return nil
	}
	return err
}
