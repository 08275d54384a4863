package archive

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"readersync/internal/ebook/container/archivetest"
	"readersync/internal/testkit"
)

// list reads every file that is not skipped, and words each as the corpus does.
func list(data []byte, skip string) (lines []string, err error) {
	err = Walk(Detect(data), io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), func(m Member) error {
		if !m.Regular || m.Name == skip {
			return nil
		}
		content, err := m.Open()
		if err != nil {
			return err
		}
		sum := crc32.NewIEEE()
		size, err := io.Copy(sum, io.LimitReader(content, 1<<20))
		if err == nil && size != min(m.Size, 1<<20) {
			panic(fmt.Sprintf("%d bytes came for %d", size, m.Size))
		}
		lines = append(lines, fmt.Sprintf("%s (%d, %08X)", m.Name, size, sum.Sum32()))
		return err
	})
	slices.Sort(lines)
	return lines, err
}

func TestCorpus(t *testing.T) {
	dir := testkit.Corpus(t, "archives")
	sources, err := os.ReadFile(filepath.Join(dir, "SOURCES.tsv"))
	testkit.Must(t, err)
	for _, line := range strings.Split(strings.TrimSpace(string(sources)), "\n")[1:] {
		columns := strings.Split(line, "\t")
		t.Run(columns[0], func(t *testing.T) {
			data, err := os.ReadFile(filepath.Join(dir, columns[0]))
			testkit.Must(t, err)
			if Detect(data) == Gzip {
				r, err := gzip.NewReader(bytes.NewReader(data))
				testkit.Must(t, err)
				data, err = io.ReadAll(r)
				testkit.Must(t, err)
			}
			got, err := list(data, "")
			if columns[4] == "zip Deflate64" && errors.Is(err, MethodError("Deflate64")) {
				return
			}
			if want := slices.Sorted(strings.SplitSeq(columns[6], "; ")); err != nil || !slices.Equal(got, want) {
				t.Fatalf("got %q, %v\nwant %q", got, err, want)
			}
		})
	}
}

func sample() (members []testkit.Member, lines []string) {
	members = []testkit.Member{
		archivetest.File("a/Война.txt", strings.Repeat("and peace ", 9000)), archivetest.File("b.bin", testkit.Noise(1, 70_000)),
		archivetest.File("c.txt", "short"), archivetest.File("empty", ""),
	}
	for _, m := range members {
		lines = append(lines, fmt.Sprintf("%s (%d, %08X)", m.Name, len(m.Data), crc32.ChecksumIEEE(m.Data)))
	}
	return members, lines
}

func TestEveryKindAndMethod(t *testing.T) {
	testkit.Slow(t)
	members, want := sample()
	archives := map[string][]byte{
		"tar": archivetest.Tar(t, members...), "rar4": archivetest.RAR{}.V4(members...), "rar5": archivetest.RAR{}.V5(members...),
		"zip with a comment that looks like its end": slices.Concat(testkit.Zip(members...), []byte("PK\x05\x06"), make([]byte, 30)),
	}
	for _, switches := range []string{
		"", "-m0=LZMA", "-m0=PPMd", "-m0=Copy", "-m0=Deflate", "-m0=BZip2", "-ms=off", "-ms=2f -mhc=off", "-tzip", "-tzip -mm=BZip2",
	} {
		archives["7z "+switches] = archivetest.SevenZip(t, strings.Fields(switches), members...)
	}
	for name, data := range archives {
		t.Run(name, func(t *testing.T) {
			if got, err := list(data, ""); err != nil || !slices.Equal(got, want) {
				t.Errorf("got %q, %v", got, err)
			}
			if got, err := list(data, members[0].Name); err != nil || !slices.Equal(got, want[1:]) {
				t.Errorf("with the first skipped, got %q, %v", got, err)
			}
			if _, err := list(data[:len(data)*2/3], ""); err == nil {
				t.Error("two thirds of it were accepted")
			}
			data[len(data)*2/3] ^= 1
			if _, err := list(data, ""); err == nil && name != "tar" {
				t.Error("a changed bit was accepted")
			}
		})
	}
}

func TestLegacyNamesAreDecoded(t *testing.T) {
	got, err := list(testkit.Zip(archivetest.File("\x92\xae\xab\xe1\xe2\xae\xa9\\\x82\xae\xa9\xad\xa0 \xa8 \xac\xa8\xe0.fb2", "")), "")
	if err != nil || !strings.HasPrefix(got[0], "Толстой/Война и мир.fb2 ") {
		t.Fatalf("got %q, %v", got, err)
	}
}

func TestRefusalsComeBeforeAnyLargeAllocation(t *testing.T) {
	members, _ := sample()
	sevenZip := func(switches string) []byte { return archivetest.SevenZip(t, strings.Fields(switches), members...) }
	const lzmaCoder, ppmdCoder, lzma2Coder = "\x03\x01\x01\x05\x5d", "\x03\x04\x01\x05\x06", "\x21\x21\x01"
	const justPast = "\x01\x00\x00\x04"
	for name, c := range map[string]struct {
		data []byte
		want error
	}{
		"LZMA2 at the limit":    {archivetest.Patch7z(t, sevenZip("-mhc=off"), lzma2Coder, lzma2Coder+"\x1c"), nil},
		"LZMA2":                 {archivetest.Patch7z(t, sevenZip("-mhc=off"), lzma2Coder, lzma2Coder+"\x1d"), ErrDictionary},
		"LZMA":                  {archivetest.Patch7z(t, sevenZip("-mhc=off -m0=LZMA"), lzmaCoder, lzmaCoder+justPast), ErrDictionary},
		"PPMd":                  {archivetest.Patch7z(t, sevenZip("-mhc=off -m0=PPMd:o=6"), ppmdCoder, ppmdCoder+justPast), ErrDictionary},
		"7z compressed header":  {archivetest.Patch7z(t, sevenZip(""), lzmaCoder, lzmaCoder+justPast), ErrDictionary},
		"7z file count":         {archivetest.Patch7z(t, sevenZip("-mhc=off"), "\x00\x00\x05\x05", "\x00\x00\x05\xf0\xff\xff\xff\x7f"), ErrMembers},
		"7z password":           {sevenZip("-psecret"), ErrEncrypted},
		"7z encrypted header":   {sevenZip("-psecret -mhe=on"), ErrEncrypted},
		"7z filter":             {sevenZip("-mf=BCJ2"), MethodError("BCJ2")},
		"ZIP password":          {sevenZip("-tzip -psecret"), ErrEncrypted},
		"ZIP AES":               {sevenZip("-tzip -psecret -mem=AES256"), ErrEncrypted},
		"ZIP LZMA":              {sevenZip("-tzip -mm=LZMA"), MethodError("LZMA")},
		"RAR 4 PPMd":            {archivetest.RAR{Compressed: true}.V4(archivetest.File("a", "\xa7\x40 and more")), ErrDictionary},
		"RAR 5 dictionary":      {archivetest.RAR{Compressed: true, DictionaryBits: 27}.V5(members...), ErrDictionary},
		"RAR 4 password":        {archivetest.RAR{Encrypted: true}.V4(members...), ErrEncrypted},
		"RAR 5 password":        {archivetest.RAR{Encrypted: true}.V5(members...), ErrEncrypted},
		"RAR 4 volume":          {archivetest.RAR{Volume: true}.V4(members...), ErrSplit},
		"RAR 5 volume":          {archivetest.RAR{Volume: true}.V5(members...), ErrSplit},
		"ZIP with ZIP64 counts": {testkit.Zip(make([]testkit.Member, 70_000)...), ErrMembers},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := list(c.data, "")
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, c.want) || used > 8<<20 {
			t.Errorf("%s: got %v after allocating %d bytes, want %v", name, err, used, c.want)
		}
	}
}

func TestDecoderPanicIsDamage(t *testing.T) {
	data := testkit.Zip(archivetest.File("a", "b"))
	err := Walk(ZIP, io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), func(Member) error { panic("index out of range") })
	if !errors.Is(err, errDamaged) {
		t.Fatal(err)
	}
}

// FuzzSevenZipHeader goes round Walk, which would hide a panic.
func FuzzSevenZipHeader(f *testing.F) {
	members, _ := sample()
	for _, switches := range [][]string{{"-mhc=off"}, {"-mhc=off", "-mf=BCJ2", "-ms=off"}} {
		data := archivetest.SevenZip(f, switches, members...)
		header, err := readSevenZipHeader(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
		testkit.Must(f, err)
		f.Add(header.data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		header := &fields{data: data}
		folders, _ := header.contents()
		for _, folder := range folders {
			for _, s := range folder.streams {
				if header.err == nil && (s.size < 0 || s.offset+s.size > folder.size) {
					t.Fatalf("a stream of %d bytes at %d, in a folder of %d", s.size, s.offset, folder.size)
				}
			}
		}
	})
}
