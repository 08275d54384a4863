package archive

import (
	"errors"
	"io"

	"github.com/nwaples/rardecode/v2"
)

const (
	rar4Signature = "Rar!\x1a\x07\x00"
	rar5Signature = "Rar!\x1a\x07\x01\x00"
	// maxRARBlocks leaves room for the service blocks beside each member.
	maxRARBlocks = 4 * MaxMembers
)

func walkRAR(file *io.SectionReader, visit func(Member) error) error {
	if err := checkRAR(file); err != nil {
		return err
	}
	archive, err := rardecode.NewReader(file, rardecode.MaxDictionarySize(MaxDictionary), rardecode.BufferSize(32<<10))
	if err != nil {
		return rarError(err)
	}
	for {
		header, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return rarError(err)
		case header.Encrypted:
			return ErrEncrypted
		case header.UnKnownSize:
			return MethodError("streaming with no sizes")
		}
		err = visit(Member{
			Name: header.Name, Size: header.UnPackedSize, Regular: header.Mode().IsRegular() && header.LinkType == 0,
			Open: func() (io.Reader, error) { return rarContent{archive}, nil },
		})
		if err != nil {
			return err
		}
	}
}

type rarContent struct{ archive *rardecode.Reader }

func (c rarContent) Read(p []byte) (int, error) {
	n, err := c.archive.Read(p)
	return n, rarError(err)
}

func rarError(err error) error {
	switch {
	case errors.Is(err, rardecode.ErrArchiveEncrypted), errors.Is(err, rardecode.ErrArchivedFileEncrypted):
		return ErrEncrypted
	case errors.Is(err, rardecode.ErrMultiVolume), errors.Is(err, rardecode.ErrFileNameRequired), errors.Is(err, rardecode.ErrBadVolumeNumber):
		return ErrSplit
	case errors.Is(err, rardecode.ErrDictionaryTooLarge):
		return ErrDictionary
	case errors.Is(err, rardecode.ErrUnsupportedDecoder):
		return MethodError("RAR 1.5")
	case errors.Is(err, rardecode.ErrUnknownDecoder), errors.Is(err, rardecode.ErrUnknownVersion):
		return MethodError("of a newer RAR")
	}
	return err
}

// checkRAR reads the block headers ahead of the decoder, which has no limit on
// a PPMd model and does not notice an archive that is cut in a skipped member.
func checkRAR(file *io.SectionReader) error {
	at, next := int64(len(rar4Signature)), nextRAR4Block
	if string(readFields(file, 0, int64(len(rar5Signature))).data) == rar5Signature {
		at, next = int64(len(rar5Signature)), nextRAR5Block
	}
	for blocks := 0; at < file.Size(); blocks++ {
		if blocks > maxRARBlocks {
			return ErrMembers
		}
		var err error
		if at, err = next(file, at); err != nil {
			return err
		}
	}
	if at > file.Size() {
		return errDamaged
	}
	return nil
}

func nextRAR4Block(file *io.SectionReader, at int64) (int64, error) {
	const (
		mainBlock, fileBlock, serviceBlock, endBlock = 0x73, 0x74, 0x7a, 0x7b
		volume, encryptedHeaders                     = 0x01, 0x80
		encrypted, solid, large, hasData             = 0x04, 0x10, 0x100, 0x8000
		stored, firstWithPPMd                        = 0x30, 29
	)
	f := readFields(file, at, 40)
	f.take(2)
	kind, flags, headerSize := f.fixed(1), f.fixed(2), f.fixed(2)
	var dataSize int64
	if flags&hasData != 0 {
		dataSize = f.fixed(4)
	}
	switch {
	case headerSize < 7:
		f.fail(errDamaged)
	case kind == endBlock:
		return file.Size(), nil
	case kind == mainBlock && flags&volume != 0:
		f.fail(ErrSplit)
	case kind == mainBlock && flags&encryptedHeaders != 0, kind == fileBlock && flags&encrypted != 0:
		f.fail(ErrEncrypted)
	case kind == fileBlock || kind == serviceBlock:
		f.take(13)
		version, method := f.fixed(1), f.fixed(1)
		if f.take(6); flags&large != 0 {
			dataSize += f.size(uint64(f.fixed(4)) << 32)
		}
		// Only a member that starts afresh is sure to begin with a block header.
		if kind == fileBlock && flags&solid == 0 && method != stored && version >= firstWithPPMd && dataSize >= 2 {
			const newModel = 0xa0
			start := readFields(file, at+headerSize, 2)
			if start.fixed(1)&newModel == newModel && (start.fixed(1)+1)<<20 > MaxDictionary {
				f.fail(ErrDictionary)
			}
		}
	}
	return at + headerSize + dataSize, f.err
}

func nextRAR5Block(file *io.SectionReader, at int64) (int64, error) {
	const (
		mainBlock, fileBlock, encryptionBlock, endBlock = 1, 2, 4, 5
		hasExtra, hasData                               = 1, 2
		volume, hasTime, hasCRC                         = 1, 2, 4
	)
	f := readFields(file, at, 100)
	loaded := len(f.data)
	f.take(4)
	end := at + f.varint()
	end += int64(loaded - len(f.data))
	kind, flags := f.varint(), f.varint()
	if flags&hasExtra != 0 {
		f.varint()
	}
	if flags&hasData != 0 {
		end += f.varint()
	}
	switch kind {
	case endBlock:
		return file.Size(), nil
	case encryptionBlock:
		f.fail(ErrEncrypted)
	case mainBlock:
		if f.varint()&volume != 0 {
			f.fail(ErrSplit)
		}
	case fileBlock:
		fileFlags := f.varint()
		f.varint() // size
		f.varint() // attributes
		f.take(fileFlags&hasTime*2 + fileFlags&hasCRC)
		compression := f.varint()
		if method, dictionary := compression>>7&7, int64(128<<10)<<(compression>>10&31); method != 0 && dictionary > MaxDictionary {
			f.fail(ErrDictionary)
		}
	}
	return end, f.err
}
