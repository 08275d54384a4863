package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"readersync/internal/release"
)

// noticesFile has no extension, or a reader would list it as a book.
const noticesFile = "NOTICES"

const noticesPreface = `readersync includes the Go runtime and standard library, under the same licence
as golang.org/x/sys below, and the modules listed here.

Its trust roots come from Mozilla's NSS by way of golang.org/x/crypto, under the
Mozilla Public License 2.0: https://www.mozilla.org/MPL/2.0/
`

// collectNotices gathers readersync's licence, and that of every module that is linked in.
func (b *builder) collectNotices() ([]byte, error) {
	const template = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}\t{{.Dir}}{{end}}{{end}}"
	var modules []string
	for _, system := range []string{"linux", "darwin", "windows"} {
		list, err := b.output(release.Environment(system, "amd64"), "go", "list", "-deps", "-f", template, mainPackage)
		if err != nil {
			return nil, err
		}
		modules = append(modules, strings.FieldsFunc(list, func(r rune) bool { return r == '\n' })...)
	}
	slices.Sort(modules)
	own, err := licences(b.module)
	if err != nil {
		return nil, err
	}
	notices := bytes.NewBufferString(string(text(string(own))) + "\n" + noticesPreface)
	for _, module := range slices.Compact(modules) {
		name, dir, _ := strings.Cut(module, "\t")
		texts, err := licences(dir)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		fmt.Fprintf(notices, "\n%s\n%s\n%[1]s\n\n%[3]s", strings.Repeat("=", 78), name, texts)
	}
	return notices.Bytes(), nil
}

func licences(dir string) ([]byte, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var texts [][]byte
	for _, entry := range entries {
		switch stem, _, _ := strings.Cut(strings.ToUpper(entry.Name()), "."); stem {
		case "LICENSE", "LICENCE", "COPYING", "NOTICE":
			text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			if err != nil {
				return nil, err
			}
			texts = append(texts, text)
		}
	}
	if texts == nil {
		return nil, fmt.Errorf("there is no licence file in %s, so the module cannot be shipped", dir)
	}
	// The Go fonts in golang.org/x/image have a licence of their own.
	if fonts, err := os.ReadFile(filepath.Join(dir, "font", "gofont", "ttfs", "README")); err == nil {
		texts = append(texts, fonts)
	}
	return bytes.Join(texts, []byte("\n")), nil
}
