package install

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"readersync/internal/plain/advice"
	"readersync/internal/storage/safefile"
)

// CarriedFolder is where the build puts the packages that a PC's program carries.
const CarriedFolder = "internal/install/carried"

//go:embed carried
var carried embed.FS

// Source says where packages come from.
type Source struct {
	// Named is the owner's choice: a ZIP file, or a folder of them.
	Named string
	// Carried holds the packages inside this program, and Beside is its own folder.
	Carried fs.FS
	Beside  string
}

// OwnSource is this program's packages, unless the owner has named another.
func OwnSource(named string) Source {
	s := Source{Named: named}
	s.Carried, _ = fs.Sub(carried, "carried") // The name is valid.
	if self, err := os.Executable(); err == nil {
		if self, err = filepath.EvalSymlinks(self); err == nil {
			s.Beside = filepath.Dir(self)
		}
	}
	return s
}

// find prefers a carried package to one beside the program, which may be left from an older download.
func (s Source) find(p Package) (folder fs.FS, name string, err error) {
	name = p.FileName()
	if s.Named != "" {
		dir := s.Named
		if info, err := os.Stat(dir); err != nil || !info.IsDir() {
			dir, name = filepath.Dir(dir), filepath.Base(dir)
		}
		if folder = os.DirFS(dir); !holds(folder, name) {
			return nil, "", fmt.Errorf("there is no package at %s; give --package the path of %s, or of its folder", filepath.Join(dir, name), p.FileName())
		}
		return folder, name, nil
	}
	if holds(s.Carried, name) {
		return s.Carried, name, nil
	}
	if s.Beside != "" && holds(os.DirFS(s.Beside), name) {
		return os.DirFS(s.Beside), name, nil
	}
	return nil, "", notCarried(name, "go run ./build -only "+p.Name)
}

func notCarried(what, build string) error {
	return advice.Step{
		Kind: advice.GetPackage, Value: build,
		Text: fmt.Sprintf(`use a release's download for this PC, which does; or run "%s" in readersync's source folder, and name the folder dist that it makes with --package`, build),
	}.After(errors.New("this copy of readersync does not carry " + what))
}

func holds(folder fs.FS, name string) bool {
	if folder == nil {
		return false
	}
	info, err := fs.Stat(folder, name)
	return err == nil && !info.IsDir()
}

// Save writes the carried packages into a folder, for a reader that shows no drive.
func (s Source) Save(dir string) (names []string, err error) {
	if s.Carried != nil {
		names, _ = fs.Glob(s.Carried, "readersync-*") // The pattern is valid.
	}
	if len(names) == 0 {
		return nil, advice.New(advice.GetPackage, "this copy of readersync carries no packages",
			`use a release's download for this PC, or run "go run ./build" in readersync's source folder, which puts them in dist`)
	}
	if err := safefile.MakeFolder(dir); err != nil {
		return nil, err
	}
	vol, err := safefile.Open(dir)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, vol.Close()) }()
	for _, name := range names {
		data, err := fs.ReadFile(s.Carried, name)
		if err == nil {
			err = vol.WriteFile(name, data)
		}
		if err != nil {
			return nil, err
		}
	}
	return names, nil
}
