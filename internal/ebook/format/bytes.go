package format

import "io"

// SameBytes reports whether two files can be read and have the same content.
func SameBytes(a, b *io.SectionReader) bool { return a.Size() == b.Size() && same(a, b, digest) }
