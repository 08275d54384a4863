package devices

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"readersync/internal/picture"
)

// Host is the machine that this program runs on.
type Host struct {
	// Root is the root of its file system: "/" except under emulation.
	Root string
	// Home is the user's home folder, or "" if there is none.
	Home string
	// Run runs one of its programs, named by its path from Root, and returns
	// the output. When nil, there are no programs.
	Run func(ctx context.Context, name string, args ...string) ([]byte, error)

	// stream is Run for a program that prints lines for a long time, and guard
	// is process.Guard. Either may be nil.
	stream func(ctx context.Context, visit func(line string), name string, args ...string) error
	guard  func(limit time.Duration, script string, args ...string) (end func(act bool), err error)
}

// SystemHost returns the real machine, seen through root. It runs only
// programs that lie under root.
func SystemHost(root string) Host {
	h := Host{Root: root}
	if absolute, err := filepath.Abs(root); err == nil && root != "" && root != "/" {
		h.Root = absolute
	}
	h.Home, _ = os.UserHomeDir() // Locate reports the lack, if it matters.
	h.useRealPrograms()
	return h
}

func (h Host) path(name string) string {
	return filepath.Join(cmp.Or(h.Root, "/"), filepath.FromSlash(name))
}

// framebuffer is the screen's upright size as the kernel gives it, or zero.
func (h Host) framebuffer() picture.Box {
	const dir = "/sys/class/graphics/fb0/"
	var width, height int
	_, mode, _ := strings.Cut(firstLine(h.path(dir+"modes")), ":")
	if _, err := fmt.Sscanf(mode, "%dx%d", &width, &height); err != nil || min(width, height) < 600 || max(width, height) > 4096 {
		return picture.Box{}
	}
	return picture.Box{Width: min(width, height), Height: max(width, height)}
}

// filesOpenUnder lists the files in dir that other programs hold open.
func (h Host) filesOpenUnder(dir string) []string {
	var files []string
	links, _ := fs.Glob(os.DirFS(h.path("/proc")), "[0-9]*/fd/*")
	own := strconv.Itoa(os.Getpid()) + "/"
	for _, link := range links {
		file, err := os.Readlink(h.path("/proc/" + link))
		if err == nil && !strings.HasPrefix(link, own) && within(file, dir) {
			files = append(files, file)
		}
	}
	return files
}

// runsKOReader goes by the script that is the app.
func (h Host) runsKOReader() bool {
	commands, _ := fs.Glob(os.DirFS(h.path("/proc")), "[0-9]*/cmdline")
	return slices.ContainsFunc(commands, func(name string) bool {
		return strings.Contains(head(h.path("/proc/"+name), 512), "/reader.lua\x00")
	})
}

func exists(path ...string) bool {
	_, err := os.Stat(filepath.Join(path...))
	return err == nil
}

func isDir(path ...string) bool {
	info, err := os.Stat(filepath.Join(path...))
	return err == nil && info.IsDir()
}

func within(path, dir string) bool {
	relative, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(relative)
}

// head returns up to limit bytes of a file, and "" if it cannot be read.
func head(path string, limit int64) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	data, _ := io.ReadAll(io.LimitReader(file, limit))
	return string(data)
}

func firstLine(path ...string) string {
	line, _, _ := strings.Cut(head(filepath.Join(path...), 512), "\n")
	return strings.Trim(line, " \t\r\x00")
}
