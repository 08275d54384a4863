package devices

// AddOn is another project's program, with which a reader does more unattended.
type AddOn struct {
	Name string
	// Gives completes the sentence "With it, ...".
	Gives string
	// Address is where to get it.
	Address string
}

// String tells the owner that it is missing, what it gives, and where to get it.
func (a AddOn) String() string {
	return a.Name + " is not installed on this reader. With it, " + a.Gives + ". Get it from " + a.Address
}

// MissingAddOn names an add-on that the reader lacks and could use.
func MissingAddOn(d Device) (addOn AddOn, missing bool) {
	r, ok := d.(*reader)
	// NickelDBus does not run on firmware 5.
	if !ok || r.info.Kind != Kobo || r.stockUnused || firmwareAtLeast(r.info.Firmware, 5, 0) {
		return AddOn{}, false
	}
	// From a PC, only the file whose deletion uninstalls it can be seen.
	installed := exists(r.drive, ".adds", "nickeldbus")
	if r.info.OnDevice {
		_, installed = r.host.find("qndb")
	}
	if installed {
		return AddOn{}, false
	}
	return AddOn{
		Name:    "NickelDBus",
		Gives:   "the Kobo turns its Wi-Fi on when something is due, and new books and papers show in its library with no tap",
		Address: "https://github.com/shermp/NickelDBus/releases",
	}, true
}

// LacksZone reports whether a reader's system has no time zone of its owner's,
// so that times of day need the timezone attribute.
func LacksZone(info Info) bool {
	// xochitl has no setting for it.
	return info.Kind == Remarkable
}
