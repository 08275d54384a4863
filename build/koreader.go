package main

import (
	_ "embed"
	"path"

	"readersync/internal/install"
)

var (
	//go:embed files/koreader/_meta.lua
	pluginMeta string
	//go:embed files/koreader/readersync_program.lua
	pluginProgram string
	//go:embed files/koreader/main.lua
	pluginMain string
)

// koreaderPlugin is unpacked into KOReader's folder of plugins.
func koreaderPlugin() target {
	p := install.Plugin()
	return target{p.Name, p.FileName(), func(b *builder) ([]byte, error) {
		binary, err := b.binary(arm())
		if err != nil {
			return nil, err
		}
		members := []member{
			program(path.Join(p.Folder, "readersync"), binary),
			plainFile(path.Join(p.Folder, noticesFile), b.notices),
			plainFile(path.Join(p.Folder, "_meta.lua"), text(pluginMeta)),
			plainFile(path.Join(p.Folder, "readersync_program.lua"), text(pluginProgram)),
			plainFile(p.Launcher, text(pluginMain)),
		}
		return zipOf(append([]member{checksums(p.Folder, members)}, members...))
	}}
}
