package emulator

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"

	"readersync/internal/release"
)

// recipe is the source that decides what a system holds.
//
//go:embed guest wire system.go machine.go
var recipe embed.FS

const (
	bootModules = "virtio_mmio virtio_console virtio_net virtio-rng virtio_blk crc32c_generic ext4 vfat nls_cp437 nls_ascii nls_utf8"
	// laterModules are there for modprobe: a block device for udev to announce, and both ends of a USB cable.
	laterModules = "loop dummy_hcd usb_f_mass_storage usb-storage crct10dif_generic crc64_rocksoft_generic sd_mod"
)

// system is a folder with a kernel, an initramfs, the root's tree, and the snapshot of a boot.
type system string

func (s system) path(name string) string { return filepath.Join(string(s), filepath.FromSlash(name)) }

// prepareSystem assembles the system once for each recipe and each qemu.
func prepareSystem() (_ system, err error) {
	key, err := output("", "qemu-system-arm", "--version")
	if err != nil {
		return "", err
	}
	_ = fs.WalkDir(recipe, ".", func(name string, _ fs.DirEntry, _ error) error {
		data, _ := recipe.ReadFile(name)
		key = append(key, data...)
		return nil
	})
	dir := filepath.Join(cacheDir(), fmt.Sprintf("system-%.6x", sha256.Sum256(key)))
	lock, err := bolt.Open(filepath.Join(cacheDir(), "lock"), 0o644, nil)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, lock.Close()) }()
	if _, err := os.Stat(dir); err == nil {
		return system(dir), nil
	}
	older, _ := filepath.Glob(filepath.Join(cacheDir(), "system-*"))
	for _, old := range older {
		if info, err := os.Stat(old); err == nil && time.Since(info.ModTime()) > 24*time.Hour {
			_ = os.RemoveAll(old)
		}
	}
	fresh := system(filepath.Join(cacheDir(), "unfinished"))
	for _, step := range []func() error{fresh.unpack, fresh.furnishRoot, fresh.packInitramfs, fresh.takeSnapshot} {
		if err := step(); err != nil {
			return "", err
		}
	}
	return system(dir), errors.Join(os.RemoveAll(fresh.path("kernel")), os.Rename(string(fresh), dir))
}

func (s system) unpack() error {
	if err := errors.Join(os.RemoveAll(string(s)), os.MkdirAll(string(s), 0o755)); err != nil {
		return err
	}
	packages, _ := filepath.Glob(filepath.Join(packagesDir(), "*.deb"))
	for _, file := range packages {
		into := "root"
		if strings.HasPrefix(filepath.Base(file), "linux-image") {
			into = "kernel"
		}
		if err := run("", "dpkg-deb", "-x", file, s.path(into)); err != nil {
			return err
		}
	}
	kernels, _ := filepath.Glob(s.path("kernel/boot/vmlinuz-*"))
	if len(kernels) != 1 {
		return fmt.Errorf("%s holds %d kernels; delete it and fetch again", packagesDir(), len(kernels))
	}
	return os.Rename(kernels[0], s.path("vmlinuz"))
}

func (s system) furnishRoot() error {
	build := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", s.path("root/bin/guest"),
		"readersync/internal/testkit/emulator/guest")
	build.Env = append(os.Environ(), release.Environment("linux", "arm")...)
	if said, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building the guest's init: %w\n%s", err, said)
	}
	return errors.Join(
		run(s.path("root"), "sh", "-ec", `rm -rf usr/share lib/udev/rules.d lib/udev/hwdb.d usr/lib/*/gconv
			mkdir -p dev proc sys tmp run root mnt/onboard usr/local/Kobo etc/udev/rules.d
			for applet in sh env setsid; do ln -s busybox bin/$applet; done`),
		writeTree(s.path("root"), Files{"etc/passwd": []byte("root:x:0:0::/root:/bin/sh\n"), "etc/hosts": []byte("127.0.0.1 localhost\n")}),
		s.copyModules("root", laterModules))
}

func (s system) packInitramfs() error {
	if err := s.copyModules("initramfs", bootModules); err != nil {
		return err
	}
	return run(s.path("initramfs"), "sh", "-ec", `mkdir bin dev proc sys root
		cp ../root/bin/busybox bin
		cp ../root/bin/guest init
		find . | busybox cpio -o -H newc >../initrd
		rm -r ../initramfs`)
}

// copyModules puts the named modules, and all that they need, where modprobe looks in a tree.
func (s system) copyModules(tree, names string) error {
	canonical := strings.NewReplacer("-", "_", ".ko", "").Replace
	paths, version := map[string]string{}, ""
	err := fs.WalkDir(os.DirFS(s.path("kernel/lib/modules")), ".", func(name string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(name, ".ko") {
			paths[canonical(filepath.Base(name))] = s.path("kernel/lib/modules/" + name)
			version, _, _ = strings.Cut(name, "/")
		}
		return err
	})
	files, index := Files{}, ""
	for queue := strings.Fields(names); len(queue) > 0 && err == nil; queue = queue[1:] {
		name := canonical(queue[0])
		if paths[name] == "" || files[name+".ko"] != nil {
			continue // It is built in, or copied already.
		}
		files[name+".ko"], err = os.ReadFile(paths[name])
		needs := allNeeds(name, func(name string) []string { return directNeeds(paths[canonical(name)]) })
		index += name + ".ko:"
		for _, need := range needs {
			index += " " + canonical(need) + ".ko"
		}
		index, queue = index+"\n", append(queue, needs...)
	}
	files["modules.dep"] = []byte(index)
	return errors.Join(err, writeTree(s.path(tree+"/lib/modules/"+version), files))
}

func directNeeds(module string) []string {
	data, _ := os.ReadFile(module)
	_, list, _ := bytes.Cut(data, []byte("\x00depends="))
	list, _, _ = bytes.Cut(list, []byte{0})
	return strings.FieldsFunc(string(list), func(r rune) bool { return r == ',' })
}

// allNeeds lists each module before those that it needs, as modprobe loads from the end.
func allNeeds(name string, direct func(string) []string) (all []string) {
	for _, need := range direct(name) {
		more := append([]string{need}, allNeeds(need, direct)...)
		all = append(slices.DeleteFunc(all, func(listed string) bool { return slices.Contains(more, listed) }), more...)
	}
	return all
}
