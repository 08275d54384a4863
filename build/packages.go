package main

import (
	"bytes"
	"crypto/md5"
	_ "embed"
	"fmt"
	"slices"

	"readersync/internal/config/opml"
	"readersync/internal/install"
	"readersync/internal/service/initsystem"
)

var (
	//go:embed files/common.sh
	commonScript string
	//go:embed files/kobo/control.sh
	koboScript string
	//go:embed files/kobo/driver.sh
	koboDriver string
	//go:embed files/kobo/menu
	koboMenu string
	//go:embed files/kindle/control.sh
	kindleScript string
	//go:embed files/kindle/scriptlet.sh
	kindleScriptlet string
	//go:embed files/kindle/config.xml
	kindleExtension string
	//go:embed files/kindle/menu.json
	kindleMenu string
	//go:embed files/pocketbook/control.sh
	pocketBookScript string
	//go:embed files/remarkable/control.sh
	remarkableScript string
)

// text undoes a Windows checkout's line ends, which a reader's shell chokes on.
func text(s string) []byte { return bytes.ReplaceAll([]byte(s), []byte("\r\n"), []byte("\n")) }

// script is read to its last line before anything runs, so it may delete itself.
func script(name, body string) member {
	return program(name, text("#!/bin/sh\n"+commonScript+"\n"+body+"\nmain \"$@\"; exit\n"))
}

func readerPackages() []target {
	return []target{
		drivePackage(install.Kobo4(), kobo4),
		drivePackage(install.Kobo5(), kobo5),
		drivePackage(install.Kindle(), kindle),
		drivePackage(install.PocketBook(), pocketBook),
		remarkablePackage(arm()),
		remarkablePackage(arm64()),
		koreaderPlugin(),
	}
}

// payload is what common.sh expects in a package's folder. The checksum is MD5
// as that is the only kind that every reader's busybox has.
func (b *builder) payload(p platform, dir string) ([]member, error) {
	binary, err := b.binary(p)
	return []member{
		program(dir+"/readersync", binary),
		plainFile(dir+"/readersync.md5", fmt.Appendf(nil, "%x  -\n", md5.Sum(binary))),
		plainFile(dir+"/"+noticesFile, b.notices),
	}, err
}

// drivePackage is unpacked onto a reader's drive.
func drivePackage(p install.Package, own func(install.Package) ([]member, error)) target {
	return target{p.Name, p.FileName(), func(b *builder) ([]byte, error) {
		payload, err := b.payload(arm(), p.Folder)
		if err != nil {
			return nil, err
		}
		extras, err := own(p)
		if err != nil {
			return nil, err
		}
		members := slices.Concat(payload, []member{plainFile(install.Starter, []byte(opml.Starter))}, extras)
		// The launcher stays last, so that it is there only once the rest is.
		return zipOf(append([]member{checksums(p.Folder, members)}, members...))
	}}
}

// koboRoot is what a Kobo's update puts on the system partition.
func koboRoot(system initsystem.System) []member {
	control := script(install.KoboFolder+"/control.sh", koboScript)
	var hooks []member
	var names []byte
	for _, file := range initsystem.Hook(system, []string{"/" + control.name, "boot"}) {
		hooks = append(hooks, member{file.Path, file.Mode, file.Data, file.Link})
		names = append(names, file.Path+"\n"...)
	}
	return append([]member{control, plainFile(install.KoboFolder+"/hooks", names)}, hooks...)
}

func kobo4(p install.Package) ([]member, error) {
	update, err := tarballOf(koboRoot(initsystem.Kobo4))
	return []member{plainFile(install.KoboMenu, text(koboMenu)), plainFile(p.Launcher, update)}, err
}

func kobo5(p install.Package) ([]member, error) {
	root, err := tarOf(koboRoot(initsystem.Kobo5))
	if err != nil {
		return nil, err
	}
	update, err := tarOf([]member{program("driver.sh", text(koboDriver)), plainFile("root.tar", root)})
	return []member{plainFile(install.KoboMenu, text(koboMenu)), plainFile(p.Launcher, update)}, err
}

func kindle(p install.Package) ([]member, error) {
	return []member{
		script(p.Folder+"/control.sh", kindleScript),
		plainFile(p.Folder+"/menu.json", text(kindleMenu)),
		plainFile(p.Folder+"/config.xml", text(kindleExtension)),
		program(p.Launcher, text(kindleScriptlet)),
	}, nil
}

func pocketBook(p install.Package) ([]member, error) {
	return []member{script(p.Launcher, pocketBookScript)}, nil
}

func remarkablePackage(p platform) target {
	const dir = "readersync-setup"
	name := "remarkable-" + p.arch
	return target{name, "readersync-" + name + ".tar.gz", func(b *builder) ([]byte, error) {
		members, err := b.payload(p, dir)
		if err != nil {
			return nil, err
		}
		members = append(members, plainFile(dir+"/"+install.Starter, []byte(opml.Starter)), script(dir+"/control.sh", remarkableScript))
		return tarballOf(append(members, checksums(dir, members)))
	}}
}
