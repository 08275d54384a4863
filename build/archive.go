package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"time"

	"readersync/internal/install"
)

// member is a file of an archive. Archives list no folders, since unpacking
// one would set the mode of a folder that is already there.
type member struct {
	name string
	mode fs.FileMode
	data []byte
	link string
}

func plainFile(name string, data []byte) member { return member{name: name, mode: 0o644, data: data} }

func program(name string, data []byte) member { return member{name: name, mode: 0o755, data: data} }

// stamp is every member's time, so that a build can be repeated.
func stamp() time.Time { return time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC) }

// checksums lists members in the form that sha256sum checks.
func checksums(dir string, members []member) member {
	var list []byte
	for _, m := range members {
		list = fmt.Appendf(list, "%x  %s\n", sha256.Sum256(m.data), m.name)
	}
	return plainFile(path.Join(dir, install.Checksums), list)
}

func zipOf(members []member) ([]byte, error) {
	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	for _, m := range members {
		header := &zip.FileHeader{Name: m.name, Method: zip.Deflate, Modified: stamp()}
		header.SetMode(m.mode)
		file, err := archive.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		if _, err := file.Write(m.data); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return buffer.Bytes(), err
}

// tarOf uses the oldest format that will do, for the sake of old busyboxes.
func tarOf(members []member) ([]byte, error) {
	var buffer bytes.Buffer
	archive := tar.NewWriter(&buffer)
	for _, m := range members {
		header := &tar.Header{Typeflag: tar.TypeReg, Name: m.name, Mode: int64(m.mode), Size: int64(len(m.data)), ModTime: stamp(), Format: tar.FormatUSTAR}
		if m.link != "" {
			header.Typeflag, header.Linkname = tar.TypeSymlink, m.link
		}
		if err := archive.WriteHeader(header); err != nil {
			return nil, err
		}
		if _, err := archive.Write(m.data); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return buffer.Bytes(), err
}

func tarballOf(members []member) ([]byte, error) {
	data, err := tarOf(members)
	if err != nil {
		return nil, err
	}
	var buffer bytes.Buffer
	packer := gzip.NewWriter(&buffer)
	_, err = packer.Write(data)
	err = errors.Join(err, packer.Close())
	return buffer.Bytes(), err
}
