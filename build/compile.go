package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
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

// environment overrides whatever of the builder's settings would change the bytes.
func (p platform) environment() []string {
	return []string{"CGO_ENABLED=0", "GOOS=" + p.os, "GOARCH=" + p.arch, "GOARM=7", "GOARM64=v8.0", "GOAMD64=v1", "GOFLAGS=-mod=readonly", "GOWORK=off"}
}

// release is one run of the build.
type release struct {
	module, version, commit string
	notices                 []byte
	made                    map[string][]byte
}

func newRelease(version string) (*release, error) {
	r := &release{made: map[string][]byte{}}
	goMod, err := r.output(nil, "go", "env", "GOMOD")
	if err != nil {
		return nil, err
	}
	r.module = filepath.Dir(goMod)
	// A source archive has no history, and builds all the same.
	described, _ := r.output(nil, "git", "describe", "--tags", "--dirty")
	commit, _ := r.output(nil, "git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*")
	r.version, r.commit = cmp.Or(version, strings.TrimPrefix(described, "v")), commit
	if strings.ContainsAny(r.version, " \t\n'\"") {
		return nil, fmt.Errorf("the version %q has a space or a quote; choose one like 1.2.0", r.version)
	}
	r.notices, err = r.collectNotices()
	return r, err
}

func (r *release) output(environment []string, name string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env, cmd.Stderr = r.module, append(os.Environ(), environment...), &stderr
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s", name, args[0], err, &stderr)
	}
	return strings.TrimSpace(string(output)), nil
}

// once makes a thing the first time that it is asked for.
func (r *release) once(name string, make func(*release) ([]byte, error)) (data []byte, err error) {
	if data = r.made[name]; data == nil {
		data, err = make(r)
		r.made[name] = data
	}
	return data, err
}

func (r *release) binary(p platform) ([]byte, error) { return r.once(p.String(), p.compile) }

func (p platform) compile(r *release) ([]byte, error) {
	dir, err := os.MkdirTemp("", "readersync-build")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	linker := "-ldflags=-s -w"
	if r.version != "" {
		linker += " -X main.version=" + r.version
	}
	if r.commit != "" {
		linker += " -X main.commit=" + r.commit
	}
	args := []string{"build", "-trimpath", "-buildvcs=false", linker, "-o", filepath.Join(dir, p.fileName())}
	if p.reader {
		args = append(args, "-tags=reader")
	}
	if _, err := r.output(p.environment(), "go", append(args, mainPackage)...); err != nil {
		return nil, err
	}
	return os.ReadFile(filepath.Join(dir, p.fileName()))
}
