package config

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"readersync/internal/config/addresses"
	"readersync/internal/config/opml"
	"readersync/internal/limits"
	"readersync/internal/plain"
)

// AddressList is the name of the plain list of addresses beside the OPML file.
const AddressList = "readersync.txt"

// IsAddressList reports whether a file is the address list, under its own name
// or one that Notepad or TextEdit makes of that.
func IsAddressList(name string) bool {
	switch strings.ToLower(name) {
	case AddressList, AddressList + ".txt", AddressList + ".rtf", "readersync.rtf":
		return true
	}
	return false
}

// AddressLists returns the paths of the address lists in a folder.
func AddressLists(dir string) []string { return filesIn(dir, IsAddressList) }

// lineLoader turns the lines of address lists into sources.
type lineLoader struct {
	*loader
	known KnownLines
	// inOPML holds the exact IDs of the OPML files' sources, which count in a line's place.
	inOPML    map[string]bool
	firstLine map[string]int // By ID.
}

func (l *loader) takeAddressLists(paths []string, shared []setting) {
	if len(paths) == 0 {
		return
	}
	lines := lineLoader{loader: l, inOPML: map[string]bool{}, firstLine: map[string]int{}}
	var err error
	if lines.known, err = ReadKnownLines(l.Library); err != nil {
		l.report(Unusable(filepath.Base(paths[0]), err))
		return
	}
	for _, s := range l.config.Sources {
		lines.inOPML[s.ExactID()] = true
	}
	for _, path := range paths {
		in := localList(path)
		in.inherited = shared
		if err := lines.take(in); err != nil {
			problem := Unusable(in.name, err)
			problem.Source = in.name
			l.report(problem)
		}
	}
}

func (l lineLoader) take(in *list) error {
	data, err := ReadFile(in.key)
	if err != nil {
		return err
	}
	text, err := addresses.Text(data)
	if err != nil {
		return err
	}
	lines := addresses.Lines(text)
	if table, isTable := addresses.Table(text); isTable {
		lines = slices.Values(table.Entries)
		for _, note := range table.Notes {
			if note.Line > 0 {
				l.report(Problem{File: in.name, Line: note.Line, Text: note.Text})
			}
		}
	} else if addresses.IsOPML(text) {
		return errors.New("this is an OPML file, not a list of addresses; end its name in .opml")
	}
	count := 0
	for line := range lines {
		if count++; count > opml.MaxOutlines {
			return fmt.Errorf("the list is over %s; delete some, as line %d and the rest are not read", limits.Count(opml.MaxOutlines, "lines"), line.Line)
		}
		l.takeLine(in, line)
	}
	return nil
}

func (l lineLoader) takeLine(in *list, line addresses.Entry) {
	problem := Problem{File: in.name, Line: line.Line}
	address, err := opml.ParseURL(line.Address)
	switch {
	case err != nil && IsCalibreLibrary(line.Text):
		problem.Text = ErrCalibreLibrary.Error()
	case line.Address == "":
		problem.Text = "this line is not an address, and is ignored; begin a comment with #"
	case err != nil:
		problem.Text, problem.Failed = "this is not a web address; write one such as https://example.org/feed", true
	case opml.HasTwoSchemes(line.Address):
		problem.Text = opml.TwoSchemes
	}
	if problem.Text != "" {
		l.report(problem)
	}
	if err != nil {
		return
	}
	source, ok := l.resolveSettings(in, opml.Bare(line.Address, line.Line), opml.HostName(address), address)
	source.ID = source.ExactID() // What looks like a key may be all that tells two articles apart.
	known, first := l.known[source.ID], l.firstLine[source.ID]
	l.firstLine[source.ID] = cmp.Or(first, line.Line)
	switch {
	case !ok, l.inOPML[source.ID]:
	case first != 0:
		problem.Text = fmt.Sprintf("this address is already on line %d, and only that one counts; delete one", first)
		l.report(problem)
	case known.Kind == "" && l.known[source.BroughtID()].Kind == BroughtLine:
		l.config.Brought++
	default:
		source.Name = cmp.Or(plain.Line(known.Name), source.Name)
		source.Edition, source.Unsorted = source.Name, known.Kind == ""
		source.CatalogHint = source.CatalogHint || known.Kind == CatalogLine
		l.config.Sources = append(l.config.Sources, source)
	}
}

// filesIn returns the paths of a folder's files whose names are wanted, by name.
func filesIn(dir string, wanted func(name string) bool) []string {
	entries, _ := os.ReadDir(dir)
	var files []string
	for _, entry := range entries {
		if !entry.IsDir() && wanted(entry.Name()) {
			files = append(files, filepath.Join(dir, entry.Name()))
		}
	}
	return files
}
