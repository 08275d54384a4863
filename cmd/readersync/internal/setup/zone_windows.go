package setup

import "github.com/thlib/go-timezone-local/tzlocal"

// systemZone is the usual name of Windows' zone, or "".
func systemZone(string) string {
	name, _ := tzlocal.RuntimeTZ()
	return name
}
