// Package install puts the agent on a reader that is connected to a PC, and
// takes it off. It only ever copies files to the drive: the reader finishes
// the job with the package's own scripts.
package install

// Names that the packages' scripts rely on too.
const (
	// Starter becomes the owner's OPML file if they have none.
	Starter = "readersync.opml.example"
	// Checksums lists every other file of a package. It lies in Package.Folder.
	Checksums = "SHA256SUMS"
	// KoboFolder is the agent's folder on a Kobo's system partition.
	KoboFolder = "usr/local/readersync"
	// KoboMenu holds the entries for NickelMenu.
	KoboMenu = ".adds/nm/readersync"

	uninstallMarker = "readersync-uninstall"
)

// Package is the layout of one kind of reader's ZIP file.
type Package struct {
	Name string
	// Folder holds the program on the drive.
	Folder string
	// Launcher is the file that makes the reader run the rest.
	Launcher string

	// isUpdate marks a launcher that the reader applies by itself, as it does
	// its maker's updates, and then deletes.
	isUpdate bool
	// lostByUpdates is set where the maker's updates replace the whole system, boot hook and all.
	lostByUpdates                bool
	afterInstall, afterUninstall string
}

// FileName is the ZIP file's name.
func (p Package) FileName() string { return "readersync-" + p.Name + ".zip" }

// firmwareNote holds the version of the firmware that the agent was installed on.
func (p Package) firmwareNote() string { return p.Folder + "/firmware" }

// Kobo4 is for Kobos with firmware up to 4.
func Kobo4() Package { return kobo("kobo4", ".kobo/KoboRoot.tgz") }

// Kobo5 is for Kobos and Tolinos with firmware 5.
func Kobo5() Package {
	p := kobo("kobo5", ".kobo/update.tar")
	p.lostByUpdates = true
	return p
}

func kobo(name, update string) Package {
	return Package{
		Name: name, Folder: ".adds/readersync", Launcher: update, isUpdate: true,
		afterInstall:   "Eject the reader and unplug it. With its battery charged it restarts by itself, and from then on it syncs whenever its Wi-Fi is on.",
		afterUninstall: "Eject the reader, then switch it off and on again to finish. Your books stay.",
	}
}

// Kindle is for jailbroken Kindles.
func Kindle() Package {
	return Package{
		Name: "kindle", Folder: "extensions/readersync", Launcher: "documents/readersync.sh", lostByUpdates: true,
		afterInstall:   `Eject the Kindle, then tap "readersync: Sync now" in its library, or Sync now in KUAL. From then on it syncs whenever its Wi-Fi is on.`,
		afterUninstall: `Eject the Kindle, then tap "readersync: Sync now" in its library, or Uninstall in KUAL, to finish. Your books stay.`,
	}
}

// PocketBook is for PocketBooks.
func PocketBook() Package {
	return Package{
		Name: "pocketbook", Folder: "applications/readersync", Launcher: "applications/readersync.app",
		afterInstall:   "Eject the reader, then open readersync among its apps. Open it again each time that the reader has been switched off.",
		afterUninstall: "Eject the reader, then switch it off and on again to finish. Your books stay.",
	}
}
