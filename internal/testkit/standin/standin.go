// Package standin holds shell scripts that model how the makers' own programs
// behave over time, for the emulated reader. They keep their state in /run/maker.
package standin

import (
	_ "embed"

	"readersync/internal/testkit/emulator"
)

var (
	//go:embed common.sh
	common string
	//go:embed kindle.sh
	kindle string
	//go:embed kobo.sh
	kobo string
)

// Kindle is the lipc programs, and kindle, which runs the functions of kindle.sh.
// `kindle power_on` turns the emulated reader into a Kindle.
func Kindle() emulator.Files {
	return programs(kindle, "kindle", "lipc-get-prop", "lipc-set-prop", "lipc-wait-event")
}

// Kobo is qndb, and kobo, which runs the functions of kobo.sh.
func Kobo() emulator.Files { return programs(kobo, "kobo", "qndb") }

func programs(script string, names ...string) emulator.Files {
	files := emulator.Files{}
	for _, name := range names {
		files["usr/bin/"+name] = []byte(common + script)
	}
	return files
}
