package setup

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"readersync/agent"
	"readersync/internal/config"
	"readersync/internal/config/addresses"
	"readersync/internal/config/opml"
	"readersync/internal/identity"
	"readersync/internal/limits"
	"readersync/internal/plain"
	"readersync/internal/storage/safefile"
)

// Imported counts the sources, lists or addresses of an imported file.
type Imported struct {
	Added, Existed int
	File           string
	// AsLines is set when they went to the address list, as the file does not say what they are.
	AsLines bool
	// Notes are sentences on what was left out. They hold no secret.
	Notes []string
}

// Import takes in an OPML file, KOReader's catalogs or feeds, or any form of
// package addresses, without what is listed already. The name is for messages.
func (e *Editor) Import(ctx context.Context, name string, r io.Reader) (Imported, error) {
	data, err := io.ReadAll(io.LimitReader(r, limits.List+1))
	if err != nil {
		return Imported{}, safefile.Describe(name, err)
	}
	if opml.IsBlank(data) {
		return Imported{}, &agent.UsageError{Err: fmt.Errorf("%s is empty; export the list again", name)}
	}
	list, err := addresses.Read(data)
	var other *opml.Document
	if err == nil && list.Form == addresses.Markup {
		other, err = opml.Edit(data)
	}
	if err != nil {
		return Imported{}, &agent.UsageError{Err: config.Unusable(name, err)}
	}
	own, err := e.startEdit(ctx)
	if err != nil {
		return Imported{}, err
	}
	defer own.Close()
	job := importer{ownerFiles: own, name: name}
	for _, note := range list.Notes {
		job.note(note.Line, note.Text)
	}
	switch list.Form {
	case addresses.Markup:
		for _, slip := range other.Slips() {
			job.note(slip.Line, slip.Text)
		}
		err = job.merge(other)
	case addresses.Catalogs:
		if err = job.merge(job.outlines(list.Entries, CatalogSource)); job.Added > 0 {
			job.note(0, "a sync brings books from each of these catalogs; remove those that you only browse")
		}
	case addresses.Feeds:
		err = job.merge(job.outlines(list.Entries, FeedSource))
	default:
		err = job.appendLines(list.Entries)
	}
	return job.Imported, err
}

type importer struct {
	*ownerFiles
	Imported
	name string
}

func (i *importer) note(line int, text string) {
	const most = 20
	switch {
	case len(i.Notes) < most:
		i.Notes = append(i.Notes, config.Problem{File: i.name, Line: line, Text: text}.Error())
	case len(i.Notes) == most:
		i.Notes = append(i.Notes, i.name+": there are more such lines")
	}
}

// merge makes one of folders of one name.
func (i *importer) merge(other *opml.Document) error {
	// Only the main file counts: the imported one may itself lie beside it, and be deleted next.
	users := map[string][]string{}
	for entry := range i.main().Entries() {
		key := config.KeyOf(entry)
		users[key.List] = append(users[key.List], key.User)
	}
	i.File = i.main().path
	i.main().Merge(other, func(entry opml.Entry) bool {
		key := config.KeyOf(entry)
		if known := users[key.List]; len(known) > 0 && (key.User == "" || slices.Contains(known, key.User)) {
			i.Existed++
			return false
		}
		users[key.List] = append(users[key.List], key.User)
		i.Added++
		return true
	})
	return i.save(i.main())
}

// outlines writes entries as an OPML document, without the values that would cost a source.
func (i *importer) outlines(entries []addresses.Entry, kind SourceKind) *opml.Document {
	document, _ := opml.Edit(nil) // The empty document.
	file := opmlFile{Document: document}
	for _, entry := range entries {
		draft := Draft{URL: entry.Address, Kind: kind, Title: entry.Title, Attributes: entry.Attributes}
		maps.DeleteFunc(draft.Attributes, func(name, value string) bool {
			_, err := checkAttributes(map[string]string{name: value}, "", false)
			if err != nil {
				i.note(entry.Line, "one setting is left out: "+err.Error())
			}
			return err != nil
		})
		if err := draft.tidy(""); err != nil {
			i.note(entry.Line, "this one is left out: "+err.Error())
			continue
		}
		draft.Name = i.freeName(draft)
		file.add(draft)
	}
	return document
}

// appendLines adds to the address list, where the next pass finds out what each address is.
func (i *importer) appendLines(entries []addresses.Entry) error {
	list, listed, err := i.openLists()
	if err != nil {
		return err
	}
	var text strings.Builder
	for _, entry := range entries {
		address, err := opml.ParseURL(entry.Address)
		switch {
		case err != nil:
			i.note(entry.Line, "this line is left out, as it has no web address")
		case listed[identity.Address(address.String())]:
			i.Existed++
		default:
			listed[identity.Address(address.String())] = true
			i.Added++
			spelt := address.String()
			if config.HasCatalogScheme(entry.Address) {
				spelt = "opds://" + spelt
			}
			text.WriteString(addresses.Line(spelt, plain.Shorten(plain.Line(entry.Title), 100)))
		}
	}
	i.File, i.AsLines = list.path, true
	if len(listed) > opml.MaxOutlines {
		return &agent.UsageError{Err: fmt.Errorf("%s would take the list past %s; import a part of it", i.name, limits.Count(opml.MaxOutlines, "addresses"))}
	}
	if i.Added == 0 {
		return nil
	}
	list.text = cmp.Or(list.text, "# One address a line: a catalog or a feed to follow, or an article or a book to bring once.\n")
	list.text = strings.TrimSuffix(list.text, "\n") + "\n" + text.String()
	return list.save()
}

// openLists returns the address list to add to, and every address that the local files have.
func (own *ownerFiles) openLists() (target *listFile, listed map[string]bool, err error) {
	listed = map[string]bool{}
	for _, source := range own.config.Sources {
		listed[identity.Address(source.Access.URL)] = true
	}
	for _, path := range append(config.AddressLists(own.main().dir()), filepath.Join(own.main().dir(), config.AddressList)) {
		list, err := openList(path)
		if err != nil {
			return nil, nil, err
		}
		if target == nil || target.isRTF {
			target = list
		}
		for entry := range addresses.Lines(list.text) {
			if address, err := opml.ParseURL(entry.Address); err == nil {
				listed[identity.Address(address.String())] = true
			}
		}
	}
	return target, listed, nil
}
