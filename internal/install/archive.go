package install

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"readersync/internal/ebook/zipfile"
	"readersync/internal/storage/safefile"
)

// maxUnpacked is several times what a real package holds.
const maxUnpacked = 64 << 20

type file struct {
	name string
	data []byte
}

// read returns a package's files, the launcher last, once all are known to be
// whole and to belong on this reader.
func (p Package) read(from Source) ([]file, error) {
	folder, name, err := from.find(p)
	if err != nil {
		return nil, err
	}
	damaged := fmt.Errorf("the package %s is damaged; download it again", name)
	if info, err := fs.Stat(folder, name); err != nil || info.Size() > maxUnpacked {
		return nil, damaged
	}
	packed, err := fs.ReadFile(folder, name)
	if err != nil {
		return nil, safefile.Describe(name, err)
	}
	members, err := unzip(packed)
	if err != nil {
		return nil, damaged
	}
	if !slices.ContainsFunc(members, func(f file) bool { return f.name == p.Launcher }) {
		return nil, fmt.Errorf("%s is not the package for this reader; use %s", name, p.FileName())
	}
	var files []file
	var launcher file
	var listed, found []string
	for _, member := range members {
		if !p.owns(member.name) {
			return nil, damaged
		}
		if member.name == path.Join(p.Folder, Checksums) {
			listed = slices.Collect(strings.Lines(string(member.data)))
		} else {
			found = append(found, fmt.Sprintf("%x  %s\n", sha256.Sum256(member.data), member.name))
		}
		if member.name == p.Launcher {
			launcher = member
		} else {
			files = append(files, member)
		}
	}
	slices.Sort(listed)
	if slices.Sort(found); !slices.Equal(listed, found) {
		return nil, damaged
	}
	return append(files, launcher), nil
}

func unzip(packed []byte) (files []file, err error) {
	room := int64(maxUnpacked)
	err = zipfile.Walk(io.NewSectionReader(bytes.NewReader(packed), 0, int64(len(packed))), func(member zipfile.Member) error {
		if !member.Regular {
			return nil
		}
		if room -= member.Size; room < 0 {
			return zipfile.ErrDamaged
		}
		content, err := member.Open()
		if err != nil {
			return err
		}
		data, err := io.ReadAll(content)
		files = append(files, file{member.Name, data})
		return err
	})
	return files, err
}

func (p Package) owns(name string) bool {
	return name == p.Launcher || name == Starter || p.isUpdate && name == KoboMenu || fs.ValidPath(name) && path.Dir(name) == p.Folder
}

// isOurUpdate tells our update from the maker's or another add-on's, which have the same name.
func isOurUpdate(name string) bool {
	update, err := os.Open(name)
	if err != nil {
		return false
	}
	defer func() { _ = update.Close() }()
	input := bufio.NewReader(update)
	var archive io.Reader = input
	if magic, _ := input.Peek(2); string(magic) == "\x1f\x8b" {
		if archive, err = gzip.NewReader(input); err != nil {
			return false
		}
	}
	start, _ := io.ReadAll(io.LimitReader(archive, 8<<10))
	return bytes.Contains(start, []byte(KoboFolder+"/"))
}
