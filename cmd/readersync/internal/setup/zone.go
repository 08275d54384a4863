package setup

import (
	"context"
	"slices"

	"readersync/devices"
	"readersync/internal/config/opml"
	"readersync/internal/config/zones"
)

// SetZone writes this PC's time zone into rs:defaults if the reader keeps none
// and the file names none. It returns the zone that it wrote, or "". Add,
// Import and every other edit of the main file do the same.
func (e *Editor) SetZone(ctx context.Context) (string, error) {
	if e.zoneForReader() == "" {
		return "", nil
	}
	own, err := e.startEdit(ctx)
	if err != nil {
		return "", err
	}
	defer own.Close()
	if !own.main().fillZone(own.zone) {
		return "", nil
	}
	return own.zone, own.save(own.main())
}

// zoneForReader is the PC's zone, if the library is that of a reader whose own stays at UTC.
func (e *Editor) zoneForReader() string {
	if reader := e.reader(); !devices.LacksZone(reader) || reader.OnDevice {
		return ""
	}
	if name := systemZone(e.options.Host.Root); isZone(name) {
		return name
	}
	// It is right until summer time changes, which is better than UTC.
	return e.options.Now().Format("UTC-07:00")
}

func isZone(name string) bool {
	_, err := zones.Load(name)
	return err == nil && name != "" && name != "Local"
}

// fillZone reports whether it wrote the zone.
func (f *opmlFile) fillZone(zone string) bool {
	if zone == "" || slices.ContainsFunc(f.Defaults().Settings(), func(s opml.Setting) bool { return s.Name == "timezone" }) {
		return false
	}
	f.MakeDefaults().Set("timezone", zone)
	return true
}
