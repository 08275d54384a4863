package agent

import (
	"slices"
	"time"

	"readersync/devices"
	"readersync/internal/config"
)

// needsNetwork keeps the radio off for a pass that has nothing to ask for.
func (p *pass) needsNetwork(hasLists bool) bool {
	if len(p.config.Sources) == 0 {
		return hasLists
	}
	return !p.dueOnly || slices.ContainsFunc(p.config.Sources, p.calendar.due)
}

func (p *pass) outlook() devices.Outlook {
	connection := p.attendant.connection
	outlook := devices.Outlook{Connects: connection.Attempted, Asleep: connection.Asleep}
	if !p.config.Wake || p.config.WiFi == config.Never || !p.device.Info().OnDevice || connection.AirplaneMode {
		return outlook
	}
	if times := p.calendar.wakeTimes(p.config.Sources); len(times) > 0 {
		outlook.Wakes, outlook.MinBattery = times, p.config.MinBattery
	}
	return outlook
}

// warnOfSettings tells of those that put the reader at risk, or will not bring a paper when the owner expects it.
func (w *workspace) warnOfSettings() {
	if w.config.WiFi == config.Always && devices.TakesUpdates(w.device) {
		w.onWarning(`wifi="always" takes this Kindle online while Amazon's updates are not blocked, and an update can remove the jailbreak; block updates, or take that setting out`)
	}
	info := w.device.Info()
	if !info.OnDevice || !slices.ContainsFunc(w.config.Sources, func(s config.Source) bool { return len(s.At) > 0 }) {
		return
	}
	// A Kindle has no zone until its owner has set the time.
	if zone, _ := w.options.Now().In(time.Local).Zone(); zone == "UTC" && w.config.Timezone == nil && (devices.LacksZone(info) || info.Kind == devices.Kindle) {
		w.onWarning(`this reader has no time zone, so the times in "at" are taken as UTC; add yours to rs:defaults, such as timezone="Europe/Berlin"`)
	}
	switch {
	case !w.config.Wake:
	case info.Kind != devices.Kindle:
		w.onWarning(`only a Kindle can be woken, so wake="true" does nothing here; a paper that is due comes when you wake the reader`)
	case w.config.WiFi == config.Never:
		w.onWarning(`wake="true" does nothing while wifi="never"; take one of them out`)
	}
}
