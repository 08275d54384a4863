// Command build cross-compiles readersync and makes the readers' packages and
// the PCs' downloads. The same source and Go version give the same bytes.
//
//	go run ./build                       # everything, into dist/
//	go run ./build -only kobo4,native    # a package, and the binary for this machine
package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

func main() {
	out := flag.String("out", "", "the `folder` to fill (default: dist in the module)")
	only := flag.String("only", "", "make only these `targets`, separated by commas: native, "+strings.Join(targetNames(), ", "))
	version := flag.String("version", "", "the `version` to stamp (default: from git)")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(*out, *only, *version); err != nil {
		fmt.Fprintln(os.Stderr, "build:", err)
		os.Exit(1)
	}
}

// target is one file of a release.
type target struct {
	name, file string
	make       func(*builder) ([]byte, error)
}

func targets() []target {
	all := readerPackages()
	for _, p := range platforms() {
		all = append(all, target{p.String(), p.fileName(), func(b *builder) ([]byte, error) { return b.binary(p) }})
	}
	for _, p := range platforms() {
		if !p.reader {
			all = append(all, download(p))
		}
	}
	return append(all, manual())
}

func targetNames() (names []string) {
	for _, t := range targets() {
		names = append(names, t.name)
	}
	return names
}

func choose(only string) ([]target, error) {
	all := targets()
	if only == "" {
		return all, nil
	}
	var chosen []target
	for name := range strings.SplitSeq(only, ",") {
		if name == "native" {
			name = platform{os: runtime.GOOS, arch: runtime.GOARCH}.String()
		}
		i := slices.IndexFunc(all, func(t target) bool { return t.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no target %q; choose from %s", name, strings.Join(targetNames(), ", "))
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

func run(out, only, version string) error {
	chosen, err := choose(only)
	if err != nil {
		return err
	}
	b, err := newBuilder(version)
	if err != nil {
		return err
	}
	if out == "" {
		out = filepath.Join(b.module, "dist")
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var made []member
	write := func(m member) error {
		made = append(made, m)
		fmt.Printf("%s\t%d bytes\n", filepath.Join(out, m.name), len(m.data))
		return os.WriteFile(filepath.Join(out, m.name), m.data, m.mode)
	}
	for _, t := range chosen {
		data, err := b.once(t.file, t.make)
		if err != nil {
			return fmt.Errorf("%s: %w", t.name, err)
		}
		m := plainFile(t.file, data)
		if extension := filepath.Ext(t.file); extension == "" || extension == ".exe" {
			m = program(t.file, data)
		}
		if err := write(m); err != nil {
			return err
		}
	}
	if err := write(plainFile(noticesFile, b.notices)); err != nil {
		return err
	}
	return write(checksums("", made))
}
