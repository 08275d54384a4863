// Package archivetest builds archives, sound and otherwise, for tests.
package archivetest

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"readersync/internal/testkit"
)

// File is one member.
func File[T string | []byte](name string, data T) testkit.Member {
	return testkit.Member{Name: name, Data: []byte(data)}
}

// Filler returns n small members that are no books.
func Filler(n int) []testkit.Member {
	members := make([]testkit.Member, n)
	for i := range members {
		members[i] = File(fmt.Sprintf("%d.dat", i), "\x00")
	}
	return members
}

// Deflated returns a ZIP of compressed members.
func Deflated(t testing.TB, members ...testkit.Member) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, m := range members {
		w, err := archive.Create(m.Name)
		testkit.Must(t, err)
		_, err = w.Write(m.Data)
		testkit.Must(t, err)
	}
	testkit.Must(t, archive.Close())
	return out.Bytes()
}

// Tar returns a TAR archive.
func Tar(t testing.TB, members ...testkit.Member) []byte {
	var out bytes.Buffer
	archive := tar.NewWriter(&out)
	for _, m := range members {
		testkit.Must(t, archive.WriteHeader(&tar.Header{Name: m.Name, Size: int64(len(m.Data)), Mode: 0o644}))
		_, err := archive.Write(m.Data)
		testkit.Must(t, err)
	}
	testkit.Must(t, archive.Close())
	return out.Bytes()
}

// Gzip compresses data.
func Gzip(t testing.TB, data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write(data)
	testkit.Must(t, err)
	testkit.Must(t, w.Close())
	return out.Bytes()
}

// SevenZip returns what the 7z program makes of members, with its switches.
func SevenZip(t testing.TB, switches []string, members ...testkit.Member) []byte {
	t.Helper()
	dir, name := t.TempDir(), filepath.Join(t.TempDir(), "made.archive")
	for _, m := range members {
		path := filepath.Join(dir, filepath.FromSlash(m.Name))
		testkit.Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
		testkit.Must(t, os.WriteFile(path, m.Data, 0o644))
	}
	cmd := exec.Command(testkit.Program(t, "7z"), slices.Concat([]string{"a"}, switches, []string{name, "*"})...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "LC_ALL=C.UTF-8")
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("7z: %v\n%s", err, output)
	}
	data, err := os.ReadFile(name)
	testkit.Must(t, err)
	return data
}

// Patch7z replaces bytes in a 7z's outer header, and mends its checksums.
func Patch7z(t testing.TB, archive []byte, old, with string) []byte {
	t.Helper()
	archive = bytes.Clone(archive)
	header := archive[32+binary.LittleEndian.Uint64(archive[12:]):]
	at := bytes.Index(header, []byte(old))
	if at < 0 {
		t.Fatalf("the header % x lacks % x", header, old)
	}
	copy(header[at:], with)
	binary.LittleEndian.PutUint32(archive[28:], crc32.ChecksumIEEE(header))
	binary.LittleEndian.PutUint32(archive[8:], crc32.ChecksumIEEE(archive[12:32]))
	return archive
}

// RAR describes a RAR archive. Members are written as they are, whatever it
// claims, so only the zero value gives one that can be unpacked.
type RAR struct {
	Compressed, Encrypted, Volume bool
	DictionaryBits                int // RAR 5 only; 17 or more
}

func flag(set bool, value uint16) uint16 {
	if set {
		return value
	}
	return 0
}

// V4 returns the archive in the format of RAR 4.
func (r RAR) V4(members ...testkit.Member) []byte {
	le := binary.LittleEndian
	out := []byte("Rar!\x1a\x07\x00")
	block := func(kind byte, flags uint16, body []byte) {
		header := append(le.AppendUint16(le.AppendUint16([]byte{kind}, flags), uint16(7+len(body))), body...)
		out = append(le.AppendUint16(out, uint16(crc32.ChecksumIEEE(header))), header...)
	}
	block(0x73, flag(r.Volume, 1), make([]byte, 6))
	for _, m := range members {
		size := le.AppendUint32(nil, uint32(len(m.Data)))
		const windows, version = 2, 29
		body := le.AppendUint32(slices.Concat(size, size, []byte{windows}), crc32.ChecksumIEEE(m.Data))
		body = le.AppendUint16(append(body, 0, 0, 0x21, 0x50, version, 0x30|byte(flag(r.Compressed, 3))), uint16(len(m.Name)))
		block(0x74, 0x8000|flag(r.Encrypted, 4), append(le.AppendUint32(body, 0x20), m.Name...))
		out = append(out, m.Data...)
	}
	block(0x7b, 0, nil)
	return out
}

// V5 returns the archive in the format of RAR 5.
func (r RAR) V5(members ...testkit.Member) []byte {
	numbers := func(values ...int) (encoded []byte) {
		for _, value := range values {
			encoded = binary.AppendUvarint(encoded, uint64(value))
		}
		return encoded
	}
	out := []byte("Rar!\x1a\x07\x01\x00")
	block := func(parts ...[]byte) {
		body := slices.Concat(parts...)
		header := append(numbers(len(body)), body...)
		out = append(binary.LittleEndian.AppendUint32(out, crc32.ChecksumIEEE(header)), header...)
	}
	if r.Encrypted {
		block(numbers(4, 0, 0, 0, 15), make([]byte, 16))
	}
	block(numbers(1, 0, int(flag(r.Volume, 1))))
	for _, m := range members {
		const hasData, hasCRC = 2, 4
		block(numbers(2, hasData, len(m.Data), hasCRC, len(m.Data), 0x20), binary.LittleEndian.AppendUint32(nil, crc32.ChecksumIEEE(m.Data)),
			numbers(int(flag(r.Compressed, 3<<7))|max(r.DictionaryBits-17, 0)<<10, 0, len(m.Name)), []byte(m.Name))
		out = append(out, m.Data...)
	}
	block(numbers(5, 0, 0))
	return out
}

// PDF returns a small document, the same for the same text.
func PDF(text string) []byte {
	return fmt.Appendf(nil, "%%PDF-1.4\n1 0 obj\n<<>>\nstream\nBT (%s) Tj ET\nendstream\nendobj\n%%%%EOF\n", text)
}

// MOBI returns a Mobipocket file's skeleton: a header, a text and a cover.
func MOBI(version, encryption byte, metadata, text, cover string) []byte {
	header := make([]byte, 40)
	header[9], header[13], header[39] = 1, encryption, version
	copy(header[16:], "MOBI")
	records := [][]byte{append(header, metadata...), []byte(text), []byte(cover)}
	out := append(append(make([]byte, 60), "BOOKMOBI"...), 0, 0, 0, 0, 0, 0, 0, 0, 0, byte(len(records)))
	at := len(out) + 8*len(records)
	for _, record := range records {
		out = binary.BigEndian.AppendUint64(out, uint64(at)<<32)
		at += len(record)
	}
	return append(out, slices.Concat(records...)...)
}

// FB2 returns a FictionBook.
func FB2(description, text string) []byte {
	return fmt.Appendf(nil, `<?xml version="1.0"?><FictionBook><description>%s</description><body><p>%s</p></body></FictionBook>`, description, text)
}
