package devices

import (
	"context"
	"os"
	"slices"
	"strconv"
)

func (r *reader) Battery() (percent int, charging, known bool) {
	if !r.info.OnDevice {
		return 0, false, false
	}
	k, isKindle := r.stock.(*kindle)
	if percent, charging, known = r.host.battery(); known || !isKindle {
		return percent, charging, known
	}
	// Kindles up to the first Oasis keep their gauge out of the usual folder.
	ctx := context.Background()
	if percent, known = parsePercent(k.get(ctx, powerd, "battLevel")); !known {
		return 0, false, false
	}
	return percent, k.get(ctx, powerd, "isCharging") == "1", true
}

// battery tries the known gauges first, since a pen or a cover can have one too.
func (h Host) battery() (percent int, charging, known bool) {
	dir := h.path("/sys/class/power_supply")
	gauges := []string{
		"mc13892_bat", "battery", "bd71827_bat", "bd7181x_bat", "max77796-battery",
		"bq27441-0", "max77818_battery", "max1726x_battery",
	}
	supplies, _ := os.ReadDir(dir)
	for _, supply := range supplies {
		if name := supply.Name(); !slices.Contains(gauges, name) && firstLine(dir, name, "type") == "Battery" {
			gauges = append(gauges, name)
		}
	}
	for _, gauge := range gauges {
		if percent, known = parsePercent(firstLine(dir, gauge, "capacity")); known {
			status := firstLine(dir, gauge, "status")
			return percent, status == "Charging" || status == "Full", true
		}
	}
	return 0, false, false
}

func parsePercent(text string) (int, bool) {
	percent, err := strconv.Atoi(text)
	return percent, err == nil && percent >= 0 && percent <= 100
}
