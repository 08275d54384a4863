package config

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"readersync/internal/ebook/format"
	"readersync/internal/scan/textenc"
	"readersync/internal/storage/layout"
)

// misnamed warns of the OPML files and address lists beside file that are not read
// because of their names. Those in read, by path, are included by another.
func misnamed(file, library string, read map[string]bool) (problems []Problem) {
	// People keep thousands of books in a reader's top folder, and some are plain text.
	const mostOpened = 50
	if standsAlone(file, library) {
		return nil
	}
	paths := filesIn(filepath.Dir(file), mayBeMisnamed)
	isBook := func(path string) bool {
		return format.FromName(path) != "" && !strings.Contains(strings.ToLower(filepath.Base(path)), "readersync")
	}
	paths = append(slices.DeleteFunc(slices.Clone(paths), isBook), slices.DeleteFunc(paths, func(path string) bool { return !isBook(path) })...)
	for _, path := range paths[:min(len(paths), mostOpened)] {
		if read[absolute(path)] || path == file {
			continue
		}
		if line := opmlLine(path); line > 0 {
			problems = append(problems, Problem{File: filepath.Base(path), Line: line,
				Text: "this is an OPML file, which is not read under this name; save it as plain text with a name that ends in .opml, or delete it"})
		}
	}
	for _, path := range filesIn(filepath.Dir(file), isMeantAsOurs) {
		if name := filepath.Base(path); !read[absolute(path)] && path != file && !slices.ContainsFunc(problems, func(p Problem) bool { return p.File == name }) {
			problems = append(problems, Problem{File: name, Text: "this file is not read under this name; save it as plain text, " +
				"named " + AddressList + " if it is a list of addresses, or " + layout.OPML + " if it has outlines"})
		}
	}
	return problems
}

// isMeantAsOurs knows what editors and spreadsheets make of the two names, such as "readersync.csv" and "readersync (1).txt".
func isMeantAsOurs(name string) bool {
	name = strings.ToLower(name)
	return (strings.HasPrefix(name, "readersync.") || strings.HasPrefix(name, "readersync ")) && !hasListExtension(name) && !IsAddressList(name) &&
		slices.Contains(strings.Fields(".txt .text .md .csv .tsv .doc .docx .odt .pages .xls .xlsx .ods .numbers"), filepath.Ext(name))
}

// mayBeMisnamed leaves out the files that are read, the copies that are kept on purpose, and books that are not text.
func mayBeMisnamed(name string) bool {
	if isHidden(name) || hasListExtension(name) || IsAddressList(name) || name == layout.StatusLog || strings.HasSuffix(name, "~") {
		return false
	}
	switch strings.ToLower(filepath.Ext(name)) {
	case BackupSuffix, ".example", ".old", ".orig", ".off", ".disabled", ".jpg", ".png", ".mp3":
		return false
	case ".txt", ".rtf", ".html", ".htm":
		return true
	}
	return format.FromName(name) == ""
}

// opmlLine returns the line of the <opml> tag near a file's beginning, or 0.
func opmlLine(path string) int {
	const beginning = 4096
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return 0
	}
	file, err := os.Open(path)
	if err != nil {
		return 0
	}
	defer func() { _ = file.Close() }()
	head, _ := io.ReadAll(textenc.NewReader(io.LimitReader(file, beginning), "text/plain; charset=utf-8"))
	before, _, found := bytes.Cut(bytes.ToLower(head), []byte("<opml"))
	if start := bytes.TrimSpace(head); !found || start[0] != '<' && start[0] != '{' {
		return 0
	}
	return 1 + bytes.Count(before, []byte("\n"))
}
