package install

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// maxUnpacked is several times what a real package holds.
const maxUnpacked = 64 << 20

type file struct {
	name string
	data []byte
}

// locate finds the ZIP file: the one named, the one in the folder named, or the one beside this program.
func (p Package) locate(named string) (string, error) {
	if named == "" {
		self, err := os.Executable()
		if err == nil {
			self, err = filepath.EvalSymlinks(self)
		}
		if err != nil {
			return "", fmt.Errorf("this program's own folder is not known; name %s with --package", p.FileName())
		}
		named = filepath.Dir(self)
	}
	if info, err := os.Stat(named); err == nil && info.IsDir() {
		named = filepath.Join(named, p.FileName())
	}
	if _, err := os.Stat(named); err != nil {
		return "", fmt.Errorf("there is no package at %s; keep %s beside this program, or name it with --package", named, p.FileName())
	}
	return named, nil
}

// read returns a package's files, the launcher last, once all are known to be
// whole and to belong on this reader.
func (p Package) read(name string) ([]file, error) {
	damaged := fmt.Errorf("the package %s is damaged; download it again", name)
	archive, err := zip.OpenReader(name)
	if err != nil {
		return nil, damaged
	}
	defer func() { _ = archive.Close() }()
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == p.Launcher }) {
		return nil, fmt.Errorf("%s is not the package for this reader; use %s", name, p.FileName())
	}
	var files []file
	var launcher file
	var listed, found []string
	room := uint64(maxUnpacked)
	for _, member := range archive.File {
		if member.FileInfo().IsDir() {
			continue
		}
		if !p.owns(member.Name) || member.UncompressedSize64 > room {
			return nil, damaged
		}
		room -= member.UncompressedSize64
		data, err := fs.ReadFile(archive, member.Name)
		if err != nil {
			return nil, damaged
		}
		if member.Name == path.Join(p.Folder, Checksums) {
			listed = slices.Collect(strings.Lines(string(data)))
		} else {
			found = append(found, fmt.Sprintf("%x  %s\n", sha256.Sum256(data), member.Name))
		}
		if member.Name == p.Launcher {
			launcher = file{member.Name, data}
		} else {
			files = append(files, file{member.Name, data})
		}
	}
	slices.Sort(listed)
	if slices.Sort(found); !slices.Equal(listed, found) {
		return nil, damaged
	}
	return append(files, launcher), nil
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
