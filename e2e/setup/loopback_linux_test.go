package setup

import (
	"net"
	"net/http"
	"os/exec"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

// The test has a network of its own, in which this PC's address leads nowhere else.
func TestAddOffersThisPCsAddress(t *testing.T) {
	if !testkit.Isolated(t) {
		return
	}
	const own = "192.168.7.20"
	for _, line := range []string{
		"link set lo up", "link add wlan0 type veth peer name router", "address add " + own + "/24 dev wlan0", "link set wlan0 up", "link set router up",
	} {
		if output, err := exec.Command("ip", strings.Fields(line)...).CombinedOutput(); err != nil {
			t.Fatalf("ip %s: %v\n%s", line, err, output)
		}
	}
	testkit.Eventually(t, "the link to run", func() bool {
		link, err := net.InterfaceByName("wlan0")
		return err == nil && link.Flags&net.FlagRunning != 0
	})
	s := newSite(t)
	moved := strings.Replace(s.URL, "127.0.0.1", own, 1)
	add := func(answer string) (*terminal, testkit.Library) {
		library := emptyLibrary(t)
		term := onTerminal(t, library, "add", s.URL+"/opds/next", "--user", user+":"+password, "--device", "kobo")
		term.await("this PC is " + own)
		term.answer("[Y/n] ", answer)
		return term, library
	}

	term, library := add("\n")
	term.await("does not work yet")
	term.end(`readersync add "Up next" --address "`+moved+`/opds/next"`, 0)
	testkit.Contains(t, file(t, library), s.URL)
	want(t, library.Run(t, "check", "--device", "kobo"), 0, "warning", own)

	listener, err := net.Listen("tcp", strings.TrimPrefix(moved, "http://"))
	testkit.Must(t, err)
	defer func() { testkit.Must(t, listener.Close()) }()
	go func() { _ = http.Serve(listener, s) }()

	term, library = add("n\n")
	term.end("warning", 0)
	testkit.Contains(t, file(t, library), s.URL)

	term, _ = add("\x03")
	term.end("nothing was done", 1)

	term, library = add("y\n")
	term.end("Added the catalog", 0)
	testkit.Contains(t, file(t, library), `xmlUrl="`+moved+`/opds/next"`)
	want(t, library.Run(t, "check", "--device", "kobo"), 0, "0 problems")
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
}
