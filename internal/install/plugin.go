package install

import (
	"errors"
	"path"

	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// Plugin is KOReader's. Its names are beneath KOReader's folder of plugins.
func Plugin() Package {
	return Package{
		Name: "koreader", Folder: "readersync.koplugin", Launcher: "readersync.koplugin/main.lua",
		afterInstall: "Eject the reader and restart KOReader. readersync is then in its Tools menu.",
	}
}

// pluginsFolder is KOReader's on this drive, or "".
func pluginsFolder(library string) string {
	if home := layout.KOReader(library, "plugins"); home != "" {
		return home + "/plugins"
	}
	return ""
}

func hasPlugin(library string) bool {
	home := pluginsFolder(library)
	return home != "" && exists(library, path.Join(home, Plugin().Launcher))
}

// InstallPlugin copies the plugin into the KOReader on the drive. It also serves to update.
func InstallPlugin(o Options) (Outcome, error) {
	home := pluginsFolder(o.Library)
	if home == "" {
		return Outcome{}, errors.New("KOReader was not found on this drive; install it first, or unpack readersync-koreader.zip into its plugins folder yourself")
	}
	p := Plugin()
	files, err := p.read(o.Packages)
	if err != nil {
		return Outcome{}, err
	}
	for i := range files {
		files[i].name = path.Join(home, files[i].name)
	}
	return Outcome{Next: p.afterInstall}, change(o.Library, func(vol *safefile.Volume) error {
		if err := checkRoom(vol, files); err != nil {
			return err
		}
		return writeAll(vol, files)
	})
}

func removePlugin(vol *safefile.Volume) error {
	return vol.RemoveAll(path.Join(pluginsFolder(vol.Dir()), Plugin().Folder))
}
