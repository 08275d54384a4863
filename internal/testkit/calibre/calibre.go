// Package calibre runs calibre's real content server for a test.
package calibre

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
)

// The login that the server asks for.
const User, Password = "ann", "correct-horse"

// Server is a running calibre-server that asks for a Digest login.
type Server struct {
	URL string
	dir string
}

// Title is that of the nth book, which is by Ada Quill.
func Title(n int) string { return fmt.Sprintf("Tale %02d", n) }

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
			<spine><itemref idref="text"/></spine></package>`, Title(n), tag, n)},
		testkit.Member{Name: "text.xhtml", Data: fmt.Appendf(nil, `<html xmlns="http://www.w3.org/1999/xhtml"><head><title>Tale</title></head><body><p>%s</p></body></html>`, text)},
		testkit.Member{Name: "cover.jpg", Data: testkit.JPEG(120, 180)},
	)
}

// Write makes the file of the nth book, and returns its path.
func (s Server) Write(t *testing.T, n int, text string) string {
	t.Helper()
	path := filepath.Join(s.dir, Title(n)+".epub")
	testkit.Must(t, os.WriteFile(path, sample(n, text), 0o644))
	return path
}

func (s Server) command(t *testing.T, program string, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(testkit.Program(t, program), args...)
	cmd.Env = []string{"QT_QPA_PLATFORM=offscreen", "LANG=C.UTF-8", "HOME=" + s.dir, "TMPDIR=" + s.dir, "PATH=" + os.Getenv("PATH")}
	// calibre's lock is one for all of a user's libraries, and nothing else uses this library.
	cmd.Env = append(cmd.Env, "CALIBRE_NO_SI_DANGER_DANGER=1")
	return cmd
}

func (s Server) run(t *testing.T, program string, args ...string) {
	t.Helper()
	if result := testkit.Finish(t, s.command(t, program, args...)); result.Code != 0 {
		t.Fatalf("%s: %s", program, result)
	}
}

// Edit runs calibredb through the server, as by itself it refuses to work while any calibre is open.
func (s Server) Edit(t *testing.T, args ...string) {
	t.Helper()
	s.run(t, "calibredb", append(args, "--with-library", s.URL+"/#books", "--username", User, "--password", Password)...)
}

// Start serves books whose calibre ids are their numbers.
func Start(t *testing.T, books int) Server {
	t.Helper()
	testkit.Slow(t)
	s := Server{dir: t.TempDir()}
	library, users := filepath.Join(s.dir, "books"), filepath.Join(s.dir, "users.sqlite")
	s.run(t, "calibre-debug", "-c", fmt.Sprintf("from calibre.library import db; db(%q).close()", library))
	s.run(t, "calibre-server", "--userdb", users, "--manage-users", "--", "add", User, Password)

	address := freeAddress(t)
	s.URL = "http://" + address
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
			add := []string{"add"}
			for n := 1; n <= books; n++ {
				add = append(add, s.Write(t, n, "The text of "+Title(n)))
			}
			s.Edit(t, add...)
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

// freeAddress keeps below the ports that the system hands out, as another test
// could be given one of those while calibre starts.
func freeAddress(t *testing.T) string {
	t.Helper()
	for range 100 {
		address := fmt.Sprint("127.0.0.1:", 20000+rand.IntN(10000))
		if free, err := net.Listen("tcp", address); err == nil {
			testkit.Must(t, free.Close())
			return address
		}
	}
	t.Fatal("no port is free")
	return ""
}

func (s Server) accessLog() string { return filepath.Join(s.dir, "access.log") }

// Log returns the access log.
func (s Server) Log(t *testing.T) string {
	t.Helper()
	log, err := os.ReadFile(s.accessLog())
	testkit.Must(t, err)
	return string(log)
}

// Served counts the requests for books and covers so far.
func (s Server) Served(t *testing.T) int { return strings.Count(s.Log(t), "GET /get/") }

// Source returns the OPML line for one of the server's paths.
func (s Server) Source(path, attributes string) string {
	return fmt.Sprintf(`<outline type="opds" text="Home" xmlUrl="%s%s" user="%s" password="%s" %s/>`, s.URL, path, User, Password, attributes)
}
