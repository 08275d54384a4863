package convert

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"readersync/internal/ebook/format"
	"readersync/internal/storage/safefile"
)

// FileRequest asks for a local file to be converted. Its NewTemp and Name are not used.
type FileRequest struct {
	Options
	Path string
	// Folder is where to write: beside the file if it is "".
	Folder string
	// Opens are the reader's formats, if it is known. They choose when To is "".
	Opens []format.Format
}

// File converts a local file, and returns the path of the result. It replaces
// no file, and after an error it leaves nothing behind.
func File(ctx context.Context, r FileRequest) (written string, result Result, err error) {
	file, size, err := openInput(r.Path)
	if err != nil {
		return "", result, err
	}
	defer func() { _ = file.Close() }() // It was only read.
	if r.To == "" {
		in, _ := examine(io.NewSectionReader(file, 0, size)) // Convert reports a failure.
		r.To = defaultTarget(in.format, r.Opens)
	}
	folder := cmp.Or(r.Folder, filepath.Dir(r.Path))
	defer removeIfEmpty(missingFolders(folder))
	if err := safefile.MakeFolder(folder); err != nil {
		return "", result, err
	}
	volume, err := safefile.Open(folder)
	if err != nil {
		return "", result, err
	}
	defer func() { _ = volume.Close() }() // What was written is flushed.
	r.Name, r.NewTemp = stem(filepath.Base(r.Path)), func() (*safefile.Temp, error) { return volume.NewTemp(".") }
	out, err := r.NewTemp()
	if err != nil {
		return "", result, err
	}
	defer out.Discard()
	if result, err = Convert(ctx, out, file, size, r.Options); err != nil {
		return "", result, err
	}
	name, err := place(volume, out, safefile.Name(r.Name), r.To)
	return filepath.Join(folder, name), result, err
}

func openInput(path string) (*os.File, int64, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, 0, errors.New("there is no such file; check its name")
	case err != nil:
		return nil, 0, safefile.Describe(path, err)
	case !info.Mode().IsRegular():
		return nil, 0, errors.New("this is not a file; name the books themselves")
	}
	file, err := os.Open(path)
	return file, info.Size(), safefile.Describe(path, err)
}

func defaultTarget(from format.Format, opens []format.Format) format.Format {
	if at := slices.IndexFunc(opens, func(f format.Format) bool { return f != format.CBZ && IsTarget(f) }); at >= 0 {
		return opens[at]
	}
	if from == format.EPUB {
		return format.AZW3
	}
	return format.EPUB
}

// stem drops a name's endings, both of such as ".fb2.zip".
func stem(name string) string {
	name = format.WithoutExtension(name)
	if strings.HasSuffix(strings.ToLower(name), format.FB2.Ext()) {
		name = format.WithoutExtension(name)
	}
	return cmp.Or(name, "book")
}

// missingFolders lists what must be made for folder to exist, the deepest first.
func missingFolders(folder string) (missing []string) {
	for folder = filepath.Clean(folder); folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		if _, err := os.Lstat(folder); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		missing = append(missing, folder)
	}
	return missing
}

func removeIfEmpty(folders []string) {
	for _, folder := range folders {
		_ = os.Remove(folder) // It fails for one that holds a book.
	}
}

// place gives a file the first name that is free, unless one on the way has its very bytes.
func place(volume *safefile.Volume, out *safefile.Temp, stem string, f format.Format) (string, error) {
	name := stem + f.Ext()
	for number := 2; ; number++ {
		_, err := volume.Stat(name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return name, out.Commit(name)
		case err != nil:
			return name, err
		case holds(volume, name, out):
			return name, nil
		}
		name = fmt.Sprintf("%s (%d)%s", stem, number, f.Ext())
	}
}

func holds(volume *safefile.Volume, name string, content *safefile.Temp) bool {
	if info, err := volume.Stat(name); err != nil || !info.Mode().IsRegular() || info.Size() != content.Size() {
		return false
	}
	file, err := volume.Open(name)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // It was only read.
	return format.SameBytes(io.NewSectionReader(file, 0, content.Size()), content.Reader())
}
