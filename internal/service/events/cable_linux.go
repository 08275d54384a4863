package events

import (
	"bytes"
	"slices"
	"strings"
)

// plugs are the devices that last reported a cable. Power supplies repeat
// their state with every change of charge, so only a new report counts.
type plugs []string

// pluggedIn reports whether a kernel uevent is the first sign of a cable.
func (p *plugs) pluggedIn(message []byte) bool {
	event := uevent(message)
	plugged, known := event.cable()
	if !known {
		return false
	}
	device := event.value("DEVPATH")
	was := slices.Contains(*p, device)
	switch {
	case plugged && !was:
		*p = append(*p, device)
	case !plugged:
		*p = slices.DeleteFunc(*p, func(other string) bool { return other == device })
	}
	// A device is added only once a cable, even if its removal went unreported.
	return plugged && (!was || event.value("ACTION") == "add")
}

// uevent is a header and KEY=value fields, each ended by a zero byte.
type uevent []byte

func (u uevent) value(key string) string {
	for field := range bytes.SplitSeq(u, []byte{0}) {
		if name, value, _ := bytes.Cut(field, []byte("=")); string(name) == key {
			return string(value)
		}
	}
	return ""
}

func (u uevent) cable() (plugged, known bool) {
	switch u.value("DEVPATH") {
	// Kobo's own notices, and the drivers that export a drive.
	case "/devices/platform/usb_host", "/devices/platform/usb_plug", "/module/g_file_storage", "/module/g_mass_storage":
		return u.value("ACTION") != "remove", true
	}
	switch u.value("SUBSYSTEM") {
	case "extcon": // MediaTek models. STATE has a line for each kind of connector.
		state := strings.Fields(u.value("STATE"))
		plugged = slices.Contains(state, "USB=1") || u.value("USB") == "1"
		return plugged, plugged || slices.Contains(state, "USB=0") || u.value("USB") == "0"
	case "android_usb":
		state := u.value("USB_STATE")
		return state != "DISCONNECTED", state != ""
	case "power_supply":
		switch u.value("POWER_SUPPLY_STATUS") {
		case "Charging", "Full":
			return true, true
		case "Discharging":
			return false, true
		}
		online := u.value("POWER_SUPPLY_ONLINE")
		return online != "0", online != ""
	}
	return false, false
}
