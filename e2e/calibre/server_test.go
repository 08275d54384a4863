package calibre

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
)

const user, password = "ann", "correct-horse"

// server is a running calibre-server that asks for a Digest login.
type server struct {
	url, dir string
}

func title(n int) string { return fmt.Sprintf("Tale %02d", n) }

// sample is a book with a cover, which spares calibre from rendering one. Every tenth has a tag.
func sample(n int, text string) []byte {
	tag := ""
	if n%10 == 0 {
		tag = "<dc:subject>Sea/Sky</dc:subject>"
	}
	return testkit.Zip(
		testkit.Member{Name: "mimetype", Data: []byte("application/epub+zip")},
		testkit.Member{Name: "META-INF/container.xml", Data: []byte(`<container version="1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:container">
			<rootfiles><rootfile full-path="book.opf" media-type="application/oebps-package+xml"/></rootfiles></container>`)},
		testkit.Member{Name: "book.opf", Data: fmt.Appendf(nil, `<package xmlns="http://www.idpf.org/2007/opf" version="2.0" unique-identifier="id">
			<metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>%s</dc:title><dc:creator>Ada Quill</dc:creator>%s
			<dc:language>en</dc:language><dc:identifier id="id">tale:%d</dc:identifier><meta name="cover" content="cover"/></metadata>
			<manifest><item id="text" href="text.xhtml" media-type="application/xhtml+xml"/><item id="cover" href="cover.jpg" media-type="image/jpeg"/></manifest>
			<spine><itemref idref="text"/></spine></package>`, title(n), tag, n)},
		testkit.Member{Name: "text.xhtml", Data: fmt.Appendf(nil, `<html xmlns="http://www.w3.org/1999/xhtml"><head><title>Tale</title></head><body><p>%s</p></body></html>`, text)},
		testkit.Member{Name: "cover.jpg", Data: testkit.JPEG(120, 180)},
	)
}

func (s server) write(t *testing.T, n int, text string) string {
	t.Helper()
	path := filepath.Join(s.dir, title(n)+".epub")
	testkit.Must(t, os.WriteFile(path, sample(n, text), 0o644))
	return path
}

func (s server) command(t *testing.T, program string, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(testkit.Program(t, program), args...)
	cmd.Env = []string{"QT_QPA_PLATFORM=offscreen", "LANG=C.UTF-8", "HOME=" + s.dir, "TMPDIR=" + s.dir, "PATH=" + os.Getenv("PATH")}
	return cmd
}

func (s server) run(t *testing.T, program string, args ...string) {
	t.Helper()
	if result := testkit.Finish(t, s.command(t, program, args...)); result.Code != 0 {
		t.Fatalf("%s: %s", program, result)
	}
}

// edit runs calibredb through the server, as the library is locked while it is served.
func (s server) edit(t *testing.T, args ...string) {
	t.Helper()
	s.run(t, "calibredb", append(args, "--with-library", s.url+"/#books", "--username", user, "--password", password)...)
}

// start serves books whose calibre ids are their numbers.
func start(t *testing.T, books int) server {
	t.Helper()
	s := server{dir: t.TempDir()}
	library, users := filepath.Join(s.dir, "books"), filepath.Join(s.dir, "users.sqlite")
	add := []string{"add", "--with-library", library}
	for n := 1; n <= books; n++ {
		add = append(add, s.write(t, n, "The text of "+title(n)))
	}
	s.run(t, "calibredb", add...)
	s.run(t, "calibre-server", "--userdb", users, "--manage-users", "--", "add", user, password)

	free, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	address := free.Addr().String()
	testkit.Must(t, free.Close())
	s.url = "http://" + address
	cmd := s.command(t, "calibre-server", "--listen-on", "127.0.0.1", "--port", address[strings.LastIndex(address, ":")+1:], "--disable-use-bonjour",
		"--disable-fallback-to-detected-interface", "--enable-auth", "--auth-mode", "digest", "--userdb", users, "--access-log", s.accessLog(), library)
	var output strings.Builder
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &output, &output, time.Second
	testkit.Must(t, cmd.Start())
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait()
		close(ended)
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		<-ended
	})
	for deadline := time.After(2 * time.Minute); ; {
		if conn, err := net.Dial("tcp", address); err == nil {
			testkit.Must(t, conn.Close())
			return s
		}
		select {
		case <-ended:
			t.Fatalf("calibre-server ended:\n%s", &output)
		case <-deadline:
			t.Fatal("calibre-server does not answer")
		case <-time.After(100 * time.Millisecond):
		}
	}
}

func (s server) accessLog() string { return filepath.Join(s.dir, "access.log") }

func (s server) log(t *testing.T) string {
	t.Helper()
	log, err := os.ReadFile(s.accessLog())
	testkit.Must(t, err)
	return string(log)
}

// served counts the requests for books and covers so far.
func (s server) served(t *testing.T) int { return strings.Count(s.log(t), "GET /get/") }

func (s server) source(path, attributes string) string {
	return fmt.Sprintf(`<outline type="opds" text="Home" xmlUrl="%s%s" user="%s" password="%s" %s/>`, s.url, path, user, password, attributes)
}
