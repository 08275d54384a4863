package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"readersync/internal/install"
	"readersync/internal/release"
)

const mainPackage = "./cmd/readersync"

type platform struct {
	os, arch string
	// reader leaves out what only a PC needs.
	reader bool
}

func arm() platform   { return platform{"linux", "arm", true} }
func arm64() platform { return platform{"linux", "arm64", true} }

func platforms() []platform {
	return []platform{
		arm(), arm64(),
		{os: "linux", arch: "amd64"}, {os: "darwin", arch: "amd64"}, {os: "darwin", arch: "arm64"}, {os: "windows", arch: "amd64"},
	}
}

func (p platform) String() string { return p.os + "-" + p.arch }

func (p platform) fileName() string { return "readersync-" + p.String() + p.extension() }

func (p platform) extension() string {
	if p.os == "windows" {
		return ".exe"
	}
	return ""
}

// builder is one run of the build.
type builder struct {
	module, version, commit string
	notices                 []byte
	made                    map[string][]byte
}

func newBuilder(version string) (*builder, error) {
	b := &builder{made: map[string][]byte{}}
	goMod, err := b.output(nil, "go", "env", "GOMOD")
	if err != nil {
		return nil, err
	}
	b.module = filepath.Dir(goMod)
	// A source archive has no history, and builds all the same.
	described, _ := b.output(nil, "git", "describe", "--tags", "--dirty")
	commit, _ := b.output(nil, "git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*")
	b.version, b.commit = cmp.Or(version, strings.TrimPrefix(described, "v")), commit
	if strings.ContainsAny(b.version, " \t\n'\"") {
		return nil, fmt.Errorf("the version %q has a space or a quote; choose one like 1.2.0", b.version)
	}
	b.notices, err = b.collectNotices()
	return b, err
}

func (b *builder) output(environment []string, name string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env, cmd.Stderr = b.module, append(os.Environ(), environment...), &stderr
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s", name, args[0], err, &stderr)
	}
	return strings.TrimSpace(string(output)), nil
}

// once makes a thing the first time that it is asked for.
func (b *builder) once(name string, make func(*builder) ([]byte, error)) (data []byte, err error) {
	if data = b.made[name]; data == nil {
		data, err = make(b)
		b.made[name] = data
	}
	return data, err
}

func (b *builder) stamps() (flags []string) {
	if b.version != "" {
		flags = append(flags, "-X main.version="+b.version)
	}
	if b.commit != "" {
		flags = append(flags, "-X main.commit="+b.commit)
	}
	return flags
}

func (b *builder) binary(p platform) ([]byte, error) { return b.once(p.String(), p.compile) }

func (p platform) compile(b *builder) ([]byte, error) {
	dir, err := os.MkdirTemp("", "readersync-build")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	args := slices.Concat([]string{"build", "-o", filepath.Join(dir, p.fileName())}, release.Flags(p.arch, p.reader, b.stamps()...))
	if !p.reader {
		overlay, err := b.overlayPackages(dir)
		if err != nil {
			return nil, err
		}
		args = append(args, "-overlay", overlay)
	}
	if _, err := b.output(release.Environment(p.os, p.arch), "go", append(args, mainPackage)...); err != nil {
		return nil, err
	}
	return os.ReadFile(filepath.Join(dir, p.fileName()))
}

// overlayPackages has the compiler see the readers' packages in the source, which stays as it is.
func (b *builder) overlayPackages(dir string) (string, error) {
	overlay := struct{ Replace map[string]string }{map[string]string{}}
	for _, t := range readerPackages() {
		data, err := b.once(t.file, t.make)
		if err != nil {
			return "", err
		}
		overlay.Replace[filepath.Join(b.module, install.CarriedFolder, t.file)] = filepath.Join(dir, t.file)
		if err := os.WriteFile(filepath.Join(dir, t.file), data, 0o644); err != nil {
			return "", err
		}
	}
	data, err := json.Marshal(overlay)
	if err != nil {
		return "", err
	}
	name := filepath.Join(dir, "overlay.json")
	return name, os.WriteFile(name, data, 0o644)
}
