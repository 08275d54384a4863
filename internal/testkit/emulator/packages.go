package emulator

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const (
	kernelPackage = "linux-image-armmp"
	// After busybox come udev, strace and their libraries.
	userPackages = `busybox-static udev strace libacl1 libblkid1 libc6 libcap2 libgcc-s1 libkmod2 liblzma5 libpcre2-8-0
		libselinux1 libssl3 libunwind8 libzstd1`
	hostPrograms = "qemu-system-arm busybox dpkg-deb mke2fs mkfs.vfat fsck.vfat mcopy"
)

// cacheDir lies outside the checkout, as it holds nothing of the code under test.
func cacheDir() string {
	if dir := os.Getenv("READERSYNC_EMULATOR"); dir != "" {
		return dir
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		dir = os.TempDir()
	}
	return filepath.Join(dir, "readersync-emulator")
}

func packagesDir() string { return filepath.Join(cacheDir(), "packages") }

// Available says what this machine lacks to run the emulator, if anything.
func Available() error {
	for program := range strings.FieldsSeq(hostPrograms) {
		if _, err := exec.LookPath(program); err != nil {
			return fmt.Errorf("%s is not installed", program)
		}
	}
	if _, err := os.Stat(packagesDir()); err != nil {
		return errors.New("the emulated reader's packages are missing: go run ./internal/testkit/emulator/fetch")
	}
	return nil
}

// Fetch downloads the guest's packages from this machine's apt sources. It
// keeps apt's lists apart, so it installs nothing and needs no root.
func Fetch() (err error) {
	if _, err := os.Stat(packagesDir()); err == nil {
		return nil
	}
	if err := os.MkdirAll(cacheDir(), 0o755); err != nil {
		return err
	}
	work, err := os.MkdirTemp(cacheDir(), "apt")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(work)) }()
	downloads := filepath.Join(work, "downloads")
	if err := writeTree(work, Files{"status": nil, "lists/partial/.keep": nil, "cache/archives/partial/.keep": nil, "downloads/.keep": nil}); err != nil {
		return err
	}
	apt := func(program string, args ...string) ([]byte, error) {
		return output(downloads, program, append([]string{
			"-oAPT::Architecture=armhf", "-oAPT::Architectures=armhf", "-oAPT::Sandbox::User=root",
			"-oDir::State::Lists=" + work + "/lists", "-oDir::State::status=" + work + "/status", "-oDir::Cache=" + work + "/cache",
		}, args...)...)
	}
	if _, err := apt("apt-get", "update"); err != nil {
		return err
	}
	// The kernel's own package is named for its version.
	depends, err := apt("apt-cache", "depends", kernelPackage)
	if err != nil {
		return err
	}
	_, kernel, _ := strings.Cut(string(depends), "Depends: ")
	kernel, _, _ = strings.Cut(kernel, "\n")
	if _, err := apt("apt-get", append([]string{"download", kernel}, strings.Fields(userPackages)...)...); err != nil {
		return err
	}
	return os.Rename(downloads, packagesDir())
}

// output runs a program of the host in dir.
func output(dir, program string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stderr, cmd.Env = dir, &stderr, append(os.Environ(), "LC_ALL=C.UTF-8", "MTOOLS_SKIP_CHECK=1")
	stdout, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s%s", program, err, stdout, &stderr)
	}
	return stdout, err
}

func run(dir, program string, args ...string) error {
	_, err := output(dir, program, args...)
	return err
}

// Files maps slash-separated names to contents.
type Files map[string][]byte

func writeTree(dir string, files Files) error {
	for name, data := range files {
		name = filepath.Join(dir, filepath.FromSlash(name))
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o755), os.WriteFile(name, data, 0o755)); err != nil {
			return err
		}
	}
	return nil
}
