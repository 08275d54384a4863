package setup

import "github.com/thlib/go-timezone-local/tzlocal"

// systemZone is the usual name of Windows' zone, or "". Windows' clock ignores TZ.
func systemZone(string) string {
	name, _ := tzlocal.LocalTZ()
	return name
}
