package container

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"io"

	"readersync/internal/ebook/container/archive"
	"readersync/internal/ebook/format"
)

// decompress examines the one file inside a gzip or bzip2 stream.
func (u *unpacker) decompress(it item, kind archive.Kind) []result {
	inner := item{name: it.name, claim: it.claim, depth: it.depth + 1, layer: it.layer + 1}
	packed := bufio.NewReaderSize(u.read(it.file), 32<<10)
	var content io.Reader
	if kind == archive.Bzip2 {
		content = bzip2.NewReader(packed)
	} else {
		stream, err := gzip.NewReader(packed)
		if err != nil {
			return it.fails(Describe(kind, err))
		}
		stream.Multistream(false)
		content, inner.claim = &gzipStreams{stream, packed}, cmp.Or(format.FromName(stream.Name), it.claim)
	}
	var err error
	if inner.file, err = u.extract(it, charged{u, it, content}, -1); err != nil {
		return it.fails(Describe(kind, err))
	}
	u.discard(it.file)
	head, err := format.Head(u.read(inner.file))
	switch {
	case err != nil:
		return it.fails(err)
	case len(bytes.Trim(head, "\x00")) == 0: // An empty TAR is all zeros.
		return it.fails(emptyArchive(kind))
	case archive.Detect(head) == archive.TAR:
		inner.depth = it.depth // People think of a tar.gz as one archive.
	}
	return settle(u.examine(inner))
}

// gzipStreams joins a file's streams and, as gzip does, ignores padding after the last.
type gzipStreams struct {
	stream *gzip.Reader
	packed *bufio.Reader
}

func (g *gzipStreams) Read(p []byte) (int, error) {
	n, err := g.stream.Read(p)
	if !errors.Is(err, io.EOF) {
		return n, err
	}
	if next, _ := g.packed.Peek(3); archive.Detect(next) != archive.Gzip {
		return n, io.EOF
	}
	err = g.stream.Reset(g.packed)
	g.stream.Multistream(false)
	return n, err
}

// charged counts a stream, whose size nothing declares, as it is read.
type charged struct {
	*unpacker
	from    item
	content io.Reader
}

func (c charged) Read(p []byte) (int, error) {
	n, err := c.content.Read(p)
	if past := c.charge(c.from, int64(n)); past != nil {
		return 0, past
	}
	return n, err
}
