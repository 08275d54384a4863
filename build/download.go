package main

import (
	"runtime"
	"slices"

	"readersync/internal/release"
)

const manualFile = "readersync.1"

// download is a PC's program, in an archive so that it can still be run once it has been downloaded.
func download(p platform) target {
	const dir = "readersync/"
	pack, extension := zipOf, ".zip"
	if p.os == "linux" {
		pack, extension = tarballOf, ".tar.gz"
	}
	name := "pc-" + p.String()
	return target{name, "readersync-" + name + extension, func(b *builder) ([]byte, error) {
		binary, err := b.binary(p)
		if err != nil {
			return nil, err
		}
		return pack([]member{program(dir+"readersync"+p.extension(), binary), plainFile(dir+noticesFile, b.notices)})
	}}
}

// manual is the manual page, as the program prints it.
func manual() target {
	return target{"manual", manualFile, func(b *builder) ([]byte, error) {
		args := slices.Concat([]string{"run"}, release.Flags(runtime.GOARCH, false, b.stamps()...), []string{mainPackage, "manual"})
		page, err := b.output(release.Environment(runtime.GOOS, runtime.GOARCH), "go", args...)
		return []byte(page + "\n"), err
	}}
}
