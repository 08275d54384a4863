package shelf

import (
	"errors"
	"io"
	"io/fs"
	"syscall"

	"readersync/internal/ebook/container"
	"readersync/internal/ebook/format"
	"readersync/internal/ebook/zipfile"
)

// examine reads a file through. One that differs from its record is the owner's
// edit if it is still a whole book, and else is damaged.
func (s *Shelf) examine(f file) (condition, error) {
	state, err := s.compareBytes(f.path(), f.content)
	if state != edited || err != nil {
		return asUnreadable(state, err)
	}
	there, err := s.library.Open(f.path())
	if err != nil {
		return asUnreadable(edited, err)
	}
	defer func() { _ = there.Close() }()
	info, err := there.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return edited, err
	}
	if whole, err := isWhole(io.NewSectionReader(there, 0, info.Size()), f); whole || err != nil {
		return asUnreadable(edited, err)
	}
	return damaged, nil
}

func asUnreadable(state condition, err error) (condition, error) {
	if errors.Is(err, syscall.EIO) {
		return unreadable, nil
	}
	return state, err
}

// isWhole judges a file that is not as recorded. Its error is the storage's.
func isWhole(there *io.SectionReader, recorded file) (bool, error) {
	const sectorSize = 512
	head, err := format.Head(there)
	switch size := there.Size(); {
	case err != nil:
	case zipfile.Is(head):
		err = zipfile.Walk(there, readThrough)
	case size == recorded.Size, size < recorded.Size && size%sectorSize == 0:
		// Other formats have no checksums. But a drive keeps a file's size or
		// cuts it at a cluster, and an editor hardly ever does either.
		return false, nil
	default:
		err = container.CheckPlain(there, head, recorded.Format)
	}
	if errors.As(err, new(*fs.PathError)) {
		return false, err
	}
	return err == nil, nil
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
