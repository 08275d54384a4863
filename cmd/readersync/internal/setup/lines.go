package setup

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"readersync/agent"
	"readersync/internal/config"
	"readersync/internal/config/addresses"
	"readersync/internal/plain/advice"
)

// promote gives a line of the address list an outline, on which it can have
// attributes. The line stays, and the outline counts in its place.
func (f *opmlFile) promote(s config.Source) {
	if !config.IsAddressList(s.File) {
		return
	}
	draft := Draft{URL: s.Access.URL, Name: s.Name}
	if s.CatalogHint {
		draft.Kind = CatalogSource
	}
	if draft.tidy(f.dir()) == nil {
		f.add(draft)
	}
}

// listFile is an address list, open for editing.
type listFile struct {
	path  string
	old   []byte // Nil if the file is not there yet.
	text  string
	isRTF bool
}

func openList(path string) (*listFile, error) {
	data, err := readIfThere(path)
	if err != nil {
		return nil, err
	}
	text, err := addresses.Text(data)
	if err != nil {
		return nil, &agent.UsageError{Err: config.Unusable(filepath.Base(path), err)}
	}
	// A spreadsheet's table is saved again as one address a line. Its other cells stay in the backup.
	if table, isTable := addresses.Table(text); isTable {
		var lines strings.Builder
		for _, entry := range table.Entries {
			if entry.Address != "" {
				lines.WriteString(addresses.Line(entry.Address, entry.Title))
			}
		}
		text = lines.String()
	}
	return &listFile{path: path, old: data, text: text, isRTF: addresses.IsRTF(data)}, nil
}

// save writes UTF-8 with Windows' line ends, unless the file had others.
func (f *listFile) save() error {
	if f.isRTF {
		return &agent.UsageError{Err: advice.New(advice.EditList, filepath.Base(f.path)+" is rich text, which readersync does not change",
			"change it yourself, or save it as plain text (in TextEdit: Format, Make Plain Text)")}
	}
	text := f.text
	if old := string(f.old); !strings.Contains(old, "\n") || strings.Contains(old, "\r") {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	return replaceFile(f.path, f.old, []byte(text))
}

// switchOffLines makes comments of the lines with these addresses, and returns the lists that had any.
func (own *ownerFiles) switchOffLines(unwanted []string) (changed []*listFile, err error) {
	if len(unwanted) == 0 {
		return nil, nil
	}
	for _, path := range config.AddressLists(own.main().dir()) {
		list, err := openList(path)
		if err != nil {
			continue // It gives no sources, and check reports it.
		}
		isUnwanted := func(entry addresses.Entry) bool {
			return slices.ContainsFunc(unwanted, func(other string) bool { return isAddress(entry.Address, other) })
		}
		onLine, number := map[int][]addresses.Entry{}, 0
		for entry := range addresses.Lines(list.text) {
			onLine[entry.Line] = append(onLine[entry.Line], entry)
		}
		var text strings.Builder
		for line := range strings.Lines(list.text) {
			number++
			entries := onLine[number]
			if !slices.ContainsFunc(entries, isUnwanted) {
				text.WriteString(line)
				continue
			}
			fmt.Fprintf(&text, "# %s\n", strings.TrimSuffix(line, "\n"))
			for _, neighbour := range slices.DeleteFunc(entries, isUnwanted) {
				text.WriteString(neighbour.Address + "\n")
			}
		}
		if text.String() != list.text {
			list.text, changed = text.String(), append(changed, list)
		}
	}
	for _, list := range changed {
		if err := list.save(); err != nil {
			return nil, err
		}
	}
	return changed, nil
}
