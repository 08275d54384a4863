package config

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"sort"

	"readersync/internal/config/opml"
	"readersync/internal/web"
)

// Options say what to load.
type Options struct {
	// File need not exist if other OPML files or an address list lie beside it.
	File    string
	Library string
	// Data, if set, stands in for File's content.
	Data []byte
	// LastGood is the service's copy of File, which may stand in for a blank one.
	LastGood string
	// Fetch gets a list from the web; good tells a usable copy from a bad one.
	// If it is nil, such lists are left out.
	Fetch func(ctx context.Context, url, namedBy string, access web.Access, good func(io.Reader) error) (io.ReadCloser, error)
}

// list is one OPML document, and what it got from the outline that included it.
type list struct {
	name      string   // For messages.
	key       string   // Its path or address: the same for the same list.
	dir       string   // Where a local one lies.
	address   *url.URL // Where a remote one lies; nil for a local one.
	pin       string   // The pin that a remote one was fetched with.
	includer  *list
	depth     int
	edition   string
	inherited []setting
}

// setting is an attribute, and the list that it was written in.
type setting struct {
	opml.Setting
	in *list
}

type loader struct {
	Options
	config   *Config
	found    []*candidate
	read     map[string]bool // By list.key.
	reported map[setting]bool
}

func newLoader(o Options) *loader {
	return &loader{Options: o, config: Default(), read: map[string]bool{}, reported: map[setting]bool{}}
}

// Load reads the owner's file, the lists that it includes, and the OPML files and
// the address list beside it. The error wraps ErrMissing, or is a Problem, or is ctx's.
func Load(ctx context.Context, o Options) (*Config, error) {
	l := newLoader(o)
	file := Find(o.File)
	main := localList(file)
	neighbours := Neighbours(file, o.Library)
	addressLists := AddressLists(filepath.Dir(file))
	data, err := o.Data, error(nil)
	if data == nil {
		var note string
		data, err = ReadFile(file)
		if data, note = OrSpare(file, data, o.LastGood); note != "" {
			l.report(Problem{File: main.name, Text: note})
		}
	}
	var shared []setting
	switch {
	case isMissing(err) && len(neighbours)+len(addressLists) == 0:
		return nil, Missing(file, misnamed(file, o.Library, nil)...)
	case isMissing(err):
	case err != nil:
		return nil, Unusable(main.name, err)
	default:
		document, err := opml.Parse(data, "")
		if err != nil {
			return nil, Unusable(main.name, err)
		}
		l.config.Data = data
		l.setDevice(main, document)
		l.take(ctx, main, document)
		shared = passedIntoLists(main.own(document.Defaults().Settings()))
	}
	for _, path := range neighbours {
		l.takeNeighbour(ctx, path, shared)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	l.config.Problems = append(l.config.Problems, misnamed(file, o.Library, l.read)...)
	l.config.Sources = l.identify()
	l.takeAddressLists(addressLists, shared)
	l.config.sortProblems()
	return l.config, nil
}

func localList(path string) *list {
	return &list{name: filepath.Base(path), key: absolute(path), dir: filepath.Dir(path)}
}

func (l *loader) takeNeighbour(ctx context.Context, path string, shared []setting) {
	neighbour := localList(path)
	neighbour.inherited = shared
	if l.read[neighbour.key] {
		return
	}
	document, err := parseFile(path)
	if err != nil {
		problem := Unusable(neighbour.name, err)
		problem.Source = neighbour.name
		l.report(problem)
		return
	}
	l.take(ctx, neighbour, document)
}

func parseFile(path string) (*opml.Document, error) {
	data, err := ReadFile(path)
	if err != nil {
		return nil, err
	}
	return opml.Parse(data, "")
}

func (l *loader) setDevice(main *list, document *opml.Document) {
	settings := main.own(document.Defaults().Settings())
	for i, s := range settings {
		if !opml.IsDeviceSetting(s.Name) {
			continue
		}
		err := givenTwice(settings, i)
		if err == nil {
			err = l.config.set(s.Name, s.Value)
		}
		if l.reported[s] = true; err != nil {
			l.report(Problem{File: main.name, Line: s.Line, Source: "rs:defaults", Text: err.Error(), Failed: true})
		}
	}
}

// take adds a document's sources, and reports its slips.
func (l *loader) take(ctx context.Context, in *list, document *opml.Document) {
	l.read[in.key] = true
	if in.address == nil {
		l.config.Files = append(l.config.Files, in.key)
	}
	for entry := range document.Entries() {
		if entry.Kind() == opml.KindList {
			l.include(ctx, in, entry)
		} else {
			l.addSource(in, entry)
		}
	}
	for _, slip := range document.Slips() {
		l.report(Problem{File: in.name, Line: slip.Line, Text: slip.Text})
	}
	for node := range document.Nodes() {
		name, isDefaults := node.Name(), node == document.Defaults()
		if isDefaults {
			name = "rs:defaults"
		}
		for _, remark := range document.Remarks(node) {
			l.report(Problem{File: in.name, Line: remark.Line, Source: name, Text: remark.Text, Failed: remark.Lost})
		}
		if node.Kind() == opml.KindOther {
			continue
		}
		// A value that cost no source, because none inherits it, is still worth a warning.
		for _, s := range in.own(node.Settings()) {
			if err := s.check(); err != nil && !l.reported[s] {
				l.report(Problem{File: in.name, Line: s.Line, Source: name, Text: err.Error()})
			}
		}
	}
}

func (s setting) check() error {
	if s.isForbidden() {
		return fmt.Errorf("%s is ignored, because a list from the web cannot set it; put it on the outline that includes the list", s.Name)
	}
	return Validate(s.Name, s.Value, s.in.dir, false)
}

// isForbidden reports whether a list from the web would read a local file,
// remove books or take out loans with this setting.
func (s setting) isForbidden() bool {
	if s.in.address == nil {
		return false
	}
	switch s.Name {
	case "caFile", "confirmRemove":
		return true
	case "mirror", "borrow":
		on, _ := opml.ParseBool(s.Value)
		return on
	}
	return false
}

func (in *list) own(settings []opml.Setting) []setting {
	own := make([]setting, len(settings))
	for i, s := range settings {
		own[i] = setting{s, in}
	}
	return own
}

// settingsOf adds, to an entry's settings, those that came into its list from outside.
func (in *list) settingsOf(entry opml.Entry) []setting {
	own := slices.DeleteFunc(in.own(entry.InEffect), setting.isForbidden)
	outer := slices.DeleteFunc(slices.Clone(in.inherited), func(old setting) bool {
		return slices.ContainsFunc(own, func(s setting) bool { return opml.Replaces(s.Name, old.Name) })
	})
	return append(outer, own...)
}

// passedIntoLists leaves out what belongs to one server.
func passedIntoLists(settings []setting) []setting {
	return slices.DeleteFunc(settings, func(s setting) bool { return opml.IsForOneServer(s.Name) })
}

func givenTwice(settings []setting, i int) error {
	if slices.ContainsFunc(settings[:i], func(s setting) bool { return s.Name == settings[i].Name }) {
		return fmt.Errorf("%s is given twice with different values; delete one", settings[i].Name)
	}
	return nil
}

func (l *loader) report(problem Problem) {
	l.config.Problems = append(l.config.Problems, problem)
	l.config.Partial = l.config.Partial || problem.Failed
}

func (c *Config) sortProblems() {
	order := map[string]int{}
	for _, p := range c.Problems {
		if _, seen := order[p.File]; !seen {
			order[p.File] = len(order)
		}
	}
	sort.SliceStable(c.Problems, func(i, j int) bool {
		a, b := c.Problems[i], c.Problems[j]
		return cmp.Or(order[a.File]-order[b.File], a.Line-b.Line) < 0
	})
}
