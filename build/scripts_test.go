package main

import (
	"bytes"
	"os/exec"
	"slices"
	"testing"

	"readersync/internal/service/initsystem"
	"readersync/internal/testkit"
)

func TestThePackagesScriptsPassShellcheck(t *testing.T) {
	testkit.Slow(t)
	shellcheck := testkit.Program(t, "shellcheck")
	scripts := slices.Concat(koboRoot(initsystem.Kobo4), koboRoot(initsystem.Kobo5), []member{
		script("kindle", kindleScript), script("pocketbook", pocketBookScript), script("remarkable", remarkableScript),
		program("driver.sh", text(koboDriver)), program("scriptlet", text(kindleScriptlet)),
	})
	scripts = slices.DeleteFunc(scripts, func(m member) bool { return !bytes.HasPrefix(m.data, []byte("#!")) })
	if len(scripts) != 9 {
		t.Fatalf("found %d scripts", len(scripts))
	}
	for _, m := range scripts {
		cmd := exec.Command(shellcheck, "-")
		cmd.Stdin = bytes.NewReader(m.data)
		if findings, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", m.name, err, findings)
		}
	}
}
