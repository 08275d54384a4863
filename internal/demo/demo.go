// Package demo serves a small made-up catalog and two feeds on loopback.
package demo

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"readersync/internal/storage/safefile"
)

//go:embed site
var site embed.FS

const (
	loopback = "127.0.0.1:"
	// signature marks an OPML file that the demo may replace.
	signature = "<title>readersync demo</title>"
)

// Start serves the demo, and writes an OPML file that names its sources.
func Start(opmlFile string, now func() time.Time) (io.Closer, error) {
	earlier, err := os.ReadFile(opmlFile)
	switch {
	case err == nil && !bytes.Contains(earlier, []byte(signature)):
		return nil, fmt.Errorf("%s is your own file, and the demo would replace it; give the demo an empty folder with --library", opmlFile)
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return nil, safefile.Describe(opmlFile, err)
	}
	listener, err := listen(string(earlier))
	if err != nil {
		return nil, fmt.Errorf("the demo's server could not start (%w); check that programs may listen on 127.0.0.1", err)
	}
	opml, _ := site.ReadFile("site/readersync.opml")
	if err := save(opmlFile, bytes.ReplaceAll(opml, []byte("{host}"), []byte(listener.Addr().String()))); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	server := &http.Server{Handler: handler(now()), ReadHeaderTimeout: time.Minute}
	go func() { _ = server.Serve(listener) }()
	return server, nil
}

func save(file string, data []byte) error {
	folder, err := safefile.Open(filepath.Dir(file))
	if err != nil {
		return err
	}
	return errors.Join(folder.WriteFile(filepath.Base(file), data), folder.Close())
}

// listen prefers the port of the last run, so that the sources are the same
// and a second demo finds nothing new.
func listen(earlierOPML string) (net.Listener, error) {
	if _, rest, found := strings.Cut(earlierOPML, loopback); found {
		port, _, _ := strings.Cut(rest, "/")
		if listener, err := net.Listen("tcp", loopback+port); err == nil {
			return listener, nil
		}
	}
	return net.Listen("tcp", loopback+"0")
}

func handler(now time.Time) http.Handler {
	today := now.UTC().Truncate(24 * time.Hour).Format(time.RFC3339)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		data, err := resource(strings.TrimPrefix(path.Clean(r.URL.Path), "/"))
		if err != nil {
			http.NotFound(w, r)
			return
		}
		if path.Ext(r.URL.Path) == ".xml" {
			data = bytes.ReplaceAll(data, []byte("{today}"), []byte(today))
		}
		http.ServeContent(w, r, r.URL.Path, time.Time{}, bytes.NewReader(data))
	})
}

func resource(name string) ([]byte, error) {
	stem := strings.TrimSuffix(name, path.Ext(name))
	switch path.Ext(name) {
	case ".epub":
		return epub(stem)
	case ".zip":
		return zipped(stem)
	case ".jpg":
		return jpegNamed(stem)
	}
	return site.ReadFile("site/" + name)
}
