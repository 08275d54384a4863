// Command pack writes zones.tar.gz from the installed Go's time zones. Run it
// through go generate when a new Go has new rules.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	if err := pack(); err != nil {
		log.Fatal(err)
	}
}

func pack() error {
	root, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		return err
	}
	zones, err := zip.OpenReader(filepath.Join(strings.TrimSpace(string(root)), "lib", "time", "zoneinfo.zip"))
	if err != nil {
		return err
	}
	var packed bytes.Buffer
	stream, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // The level is valid.
	archive := tar.NewWriter(stream)
	if err := errors.Join(archive.AddFS(zones), archive.Close(), stream.Close(), zones.Close()); err != nil {
		return err
	}
	return os.WriteFile("zones.tar.gz", packed.Bytes(), 0o644)
}
