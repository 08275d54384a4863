package service

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"readersync/internal/testkit"
)

// server has a catalog of one book at /NAME for every NAME.
type server struct {
	*httptest.Server
	listings, stalled atomic.Int32
	// stall makes downloads hang once they have sent some of the book.
	stall atomic.Bool
	// hang makes catalogs hang, and renamed makes them list another book.
	hang, renamed atomic.Bool
}

func book(title string) []byte {
	return testkit.EPUB(title, testkit.Member{Name: "padding.bin", Data: testkit.Noise(1, 1<<20)})
}

func newServer(t testing.TB) *server {
	s := new(server)
	s.Server = httptest.NewServer(s)
	t.Cleanup(s.Close)
	return s
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	title, isBook := strings.CutSuffix(path.Base(r.URL.Path), ".epub")
	if !isBook {
		s.listings.Add(1)
		if s.hang.Load() {
			<-r.Context().Done()
		}
		if s.renamed.Load() {
			title = "Another"
		}
		w.Header().Set("Content-Type", "application/atom+xml;profile=opds-catalog;kind=acquisition")
		fmt.Fprintf(w, `<feed xmlns="http://www.w3.org/2005/Atom"><title>%s</title><entry><id>urn:test:%[1]s</id><title>%[1]s</title>`+
			`<author><name>Sample Writer</name></author>`+
			`<link rel="http://opds-spec.org/acquisition" type="application/epub+zip" href="/%[1]s.epub"/></entry></feed>`, title)
		return
	}
	w.Header().Set("ETag", `"1"`)
	if s.stall.Load() {
		w = &stalling{ResponseWriter: w, server: s, request: r}
	}
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(book(title)))
}

type stalling struct {
	http.ResponseWriter
	server  *server
	request *http.Request
	sent    int
}

func (s *stalling) Write(data []byte) (int, error) {
	if s.sent > 128<<10 {
		s.server.stalled.Add(1)
		<-s.request.Context().Done()
		return 0, s.request.Context().Err()
	}
	s.sent += len(data)
	return s.ResponseWriter.Write(data)
}

func (s *server) source(name string, attributes ...string) string {
	return fmt.Sprintf(`<outline type="opds" text="%s" xmlUrl="%s/%[1]s" %[3]s/>`, name, s.URL, strings.Join(attributes, " "))
}

// service is `readersync run` on a library.
type service struct {
	testkit.Library
	t       testing.TB
	private string
	flags   []string
	cmd     *exec.Cmd
	passes  int // How many the test has seen end.
}

func start(t testing.TB, library testkit.Library, flags ...string) *service {
	t.Helper()
	s := &service{Library: library, t: t, private: t.TempDir()}
	s.flags = append([]string{"--private", s.private}, flags...)
	s.cmd = library.Binary.Command(t, append([]string{"run", "--library", library.Dir}, s.flags...)...)
	s.cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	testkit.Must(t, s.cmd.Start())
	t.Cleanup(func() {
		_ = s.cmd.Process.Signal(syscall.SIGTERM)
		_ = s.cmd.Wait()
		if t.Failed() {
			t.Logf("the service's log:\n%s", s.log())
		}
	})
	s.awaitLog("started")
	return s
}

func (s *service) log() string {
	data, _ := os.ReadFile(filepath.Join(s.private, "service.log"))
	return string(data)
}

func (s *service) awaitLog(text string) {
	s.t.Helper()
	testkit.Eventually(s.t, text+" in the log", func() bool { return strings.Contains(s.log(), text) })
}

// wantPass waits for the very next pass to end, and checks its line in the log.
func (s *service) wantPass(want string) {
	s.t.Helper()
	var passes []string
	testkit.Eventually(s.t, "the pass "+want, func() bool {
		passes = strings.Split(s.log(), " pass (")[1:]
		return len(passes) > s.passes
	})
	if got := "(" + passes[s.passes]; !strings.HasPrefix(got, want) {
		s.t.Fatalf("got the pass %q, want %q", got, want)
	}
	s.passes++
}

// wantBooks checks that the library has just these books, whole.
func (s *service) wantBooks(names ...string) {
	s.t.Helper()
	var want []string
	for _, name := range names {
		want = append(want, fmt.Sprintf("Books/%s/Sample Writer - %[1]s.epub", name))
	}
	got := slices.DeleteFunc(s.Files(s.t), func(name string) bool { return !strings.HasPrefix(name, "Books/") })
	testkit.Equal(s.t, got, want...)
	for i, name := range names {
		if !bytes.Equal(s.Read(s.t, want[i]), book(name)) {
			s.t.Fatalf("%s is not the server's book", want[i])
		}
	}
}

func (s *service) signal(signal syscall.Signal) {
	s.t.Helper()
	testkit.Must(s.t, s.cmd.Process.Signal(signal))
}

// midDownload waits until the server has stalled a download, and
// returns the process of the pass.
func (s *service) midDownload(server *server) (pid int) {
	s.t.Helper()
	testkit.Eventually(s.t, "a download", func() bool { return server.stalled.Load() > 0 })
	for _, pid := range numbered("/proc") {
		if statusField(pid, "PPid") == s.cmd.Process.Pid {
			return pid
		}
	}
	s.t.Fatal("the service has no child")
	return 0
}
