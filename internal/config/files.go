package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"readersync/internal/config/opml"
	"readersync/internal/limits"
	"readersync/internal/plain/advice"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// Find returns the path at which the owner's file really lies: it may be in
// another letter case, or Notepad may have added ".txt". Failing that, it is file.
func Find(file string) string {
	if _, err := os.Stat(file); err == nil {
		return file
	}
	entries, _ := os.ReadDir(filepath.Dir(file))
	for _, name := range []string{filepath.Base(file), filepath.Base(file) + ".txt"} {
		for _, entry := range entries {
			if strings.EqualFold(entry.Name(), name) {
				return filepath.Join(filepath.Dir(file), entry.Name())
			}
		}
	}
	return file
}

// Neighbours lists the other OPML files that are read with file. A file of
// another name outside the library, say among downloads, stands alone.
func Neighbours(file, library string) []string {
	if standsAlone(file, library) {
		return nil
	}
	return filesIn(filepath.Dir(file), func(name string) bool {
		return !isHidden(name) && hasListExtension(name) && name != filepath.Base(file)
	})
}

func standsAlone(file, library string) bool {
	return !strings.HasPrefix(strings.ToLower(filepath.Base(file)), layout.OPML) && (library == "" || absolute(filepath.Dir(file)) != absolute(library))
}

// isHidden also covers what macOS ("._name") and Word ("~$name") leave on a drive.
func isHidden(name string) bool { return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") }

func hasListExtension(name string) bool {
	return strings.HasSuffix(strings.TrimSuffix(strings.ToLower(name), ".txt"), ".opml")
}

func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}

// localPath resolves a path that was typed in a file in dir, perhaps on Windows.
func localPath(dir, typed string) string {
	path := filepath.FromSlash(strings.ReplaceAll(typed, `\`, "/"))
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	return Find(path)
}

// ReadFile returns an OPML file's bytes, or enough of them to show that it is too large.
func ReadFile(path string) ([]byte, error) { return readFile(path, limits.List) }

func readFile(path string, limit int64) ([]byte, error) {
	// Opening a pipe or a device could wait for ever.
	info, err := os.Stat(path)
	if err != nil {
		return nil, safefile.Describe(filepath.Base(path), err)
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("this is a folder or a device, not a file; name a file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, safefile.Describe(filepath.Base(path), err)
	}
	defer func() { _ = file.Close() }()
	data := bytes.NewBuffer(make([]byte, 0, min(info.Size(), limit)+1+bytes.MinRead))
	_, err = data.ReadFrom(io.LimitReader(file, limit+1))
	return data.Bytes(), safefile.Describe(filepath.Base(path), err)
}

func isMissing(err error) bool { return errors.Is(err, fs.ErrNotExist) }

// Missing is the error for a library without an OPML file.
func Missing(file string, misnamed ...Problem) error {
	if len(misnamed) > 0 {
		return fmt.Errorf("%w at %s; see %s", ErrMissing, file, misnamed[0].Error())
	}
	step := advice.Step{Kind: advice.AddSource, Text: "make one with readersync add URL, copy a feed reader's export there, or list addresses in " + AddressList}
	return step.After(fmt.Errorf("%w at %s", ErrMissing, file))
}

// Unusable words the reason why the named file cannot be read at all.
func Unusable(name string, err error) Problem {
	problem := Problem{File: name, Text: err.Error(), Failed: true}
	if broken := (*opml.Error)(nil); errors.As(err, &broken) {
		problem.Line, problem.Text = broken.Line, broken.Text
	}
	return problem
}
