//go:build !windows

package setup

import (
	"os"
	"path/filepath"
	"strings"
)

// systemZone is the zone's name on Linux and macOS, where /etc/localtime links into a folder of zones.
func systemZone(root string) string {
	path := strings.TrimPrefix(os.Getenv("TZ"), ":")
	if path != "" && !filepath.IsAbs(path) {
		return path
	}
	if !strings.Contains(path, "zoneinfo") {
		path, _ = os.Readlink(filepath.Join(root, "etc", "localtime"))
	}
	if _, rest, found := strings.Cut(path, "zoneinfo"); found {
		_, name, _ := strings.Cut(rest, "/")
		return strings.TrimPrefix(strings.TrimPrefix(name, "posix/"), "right/")
	}
	name, _ := os.ReadFile(filepath.Join(root, "etc", "timezone"))
	return strings.TrimSpace(string(name))
}
