package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"readersync/agent"
	"readersync/internal/config"
	"readersync/internal/config/opml"
	"readersync/internal/plain"
	"readersync/internal/storage/safefile"
)

// Added says what Add did.
type Added struct {
	Name, File string
	// Existed is set if the source was listed already; it then only got the draft's attributes.
	Existed bool
	// Zone is the time zone that was written for a reader that keeps none, or "".
	Zone string
}

// Add writes a source into the OPML file, which is made if there is none. It uses no network.
func (e *Editor) Add(ctx context.Context, d Draft) (Added, error) {
	if err := d.tidy(filepath.Dir(e.options.Config)); err != nil {
		return Added{}, err
	}
	own, err := e.startEdit(ctx)
	if err != nil {
		return Added{}, err
	}
	defer own.Close()
	trial, err := e.openMain()
	if err != nil {
		return Added{}, err
	}
	key := config.KeyOf(trial.entry(trial.add(d)))
	for _, source := range own.config.Sources {
		// What a line of the address list has been found to be keeps its name, and so its folder.
		if config.IsAddressList(source.File) && !source.Unsorted && source.Key().List == key.List {
			d.Name = cmp.Or(d.Name, source.Name)
		}
	}
	if file, twin := own.twin(key); twin != nil {
		added := Added{Name: twin.Name(), File: file.path, Existed: true}
		if len(d.Attributes) == 0 {
			return added, nil
		}
		for _, s := range ordered(d.Attributes) {
			twin.Set(s.Name, s.Value)
		}
		return added, own.save(file)
	}
	if d.Name == "" {
		d.Name = own.freeName(d)
	}
	node := own.main().add(d)
	added := Added{Name: node.Name(), File: own.main().path}
	if own.main().fillZone(own.zone) {
		added.Zone = own.zone
	}
	return added, own.save(own.main())
}

// Like gives a draft the address of a listed source, and whatever of its login the draft lacks.
func (e *Editor) Like(ctx context.Context, source config.Source, d Draft) (Draft, error) {
	matches, err := e.look(ctx, Target{Source: source.ID})
	if err != nil {
		return d, err
	}
	d.URL = source.Access.URL
	for _, s := range matches[0].file.entry(matches[0].node).InEffect {
		if _, given := d.Attributes[s.Name]; !given && (opml.IsForOneServer(s.Name) || s.Name == "caFile") {
			d = d.With(s.Name, s.Value)
		}
	}
	return d, nil
}

// tidy checks a draft, and moves a login from its address to its attributes.
func (d *Draft) tidy(dir string) error {
	address, err := parseAddress(d.URL)
	if err != nil {
		return err
	}
	if config.HasCatalogScheme(d.URL) {
		d.Kind = cmp.Or(d.Kind, CatalogSource)
	}
	if login := address.User; login != nil {
		password, _ := login.Password()
		*d = d.With("user", cmp.Or(d.Attributes["user"], login.Username()))
		*d = d.With("password", cmp.Or(d.Attributes["password"], password))
		address.User = nil
	}
	d.URL, d.Name = address.String(), strings.TrimSpace(d.Name)
	if d.Attributes, err = checkAttributes(d.Attributes, dir, false); err != nil {
		return err
	}
	return cmp.Or(checkName(d.Name), checkName(d.Folder))
}

func checkName(name string) error {
	if plain.Line(name) != name || !opml.CanHold(name) || strings.Contains(name, "://") {
		return &agent.UsageError{Err: errors.New("a name cannot hold an address, a line break or a control character; choose another")}
	}
	return nil
}

// checkAttributes returns attributes under their names as the reference spells them.
func checkAttributes(typed map[string]string, dir string, inDefaults bool) (map[string]string, error) {
	checked := map[string]string{}
	for _, typedName := range slices.Sorted(maps.Keys(typed)) {
		name, err := attributeName(typedName)
		switch value := typed[typedName]; {
		case err != nil:
		case !opml.CanHold(value):
			err = fmt.Errorf("%s holds a character that an OPML file cannot; type it again", name)
		default:
			checked[name], err = value, config.Validate(name, value, dir, inDefaults)
		}
		if err != nil {
			return nil, &agent.UsageError{Err: err}
		}
	}
	return checked, nil
}

func attributeName(typed string) (string, error) {
	typed = strings.TrimPrefix(typed, "rs:")
	switch meant := plain.Nearest(typed, opml.SettingNames()); {
	case meant == "":
		return "", fmt.Errorf("there is no attribute %q; see docs/configuration.md for the names", typed)
	case !strings.EqualFold(meant, typed):
		return "", fmt.Errorf("there is no attribute %q; did you mean %s?", typed, meant)
	default:
		return meant, nil
	}
}

func ordered(attributes map[string]string) []opml.Setting {
	var settings []opml.Setting
	for _, name := range opml.SettingNames() {
		if value, ok := attributes[name]; ok {
			settings = append(settings, opml.Setting{Name: name, Value: value})
		}
	}
	return settings
}

func (f *opmlFile) add(d Draft) *opml.Node {
	if d.Kind == "" && d.Attributes["path"]+d.Attributes["query"] != "" {
		d.Kind = CatalogSource
	}
	return f.Add(d.Folder, string(cmp.Or(d.Kind, FeedSource)), d.Name, d.URL, ordered(d.Attributes))
}

// twin finds the outline that lists a source already. Only two different users make two sources.
func (own *ownerFiles) twin(key config.Key) (file *opmlFile, node *opml.Node) {
	for _, f := range own.files {
		for entry := range f.Entries() {
			other := config.KeyOf(entry)
			if other == key {
				return f, entry.Node
			}
			if node == nil && other.List == key.List && (other.User == "" || key.User == "") {
				file, node = f, entry.Node
			}
		}
	}
	return file, node
}

// freeName names a draft so that its books get a folder of their own.
func (own *ownerFiles) freeName(d Draft) string {
	taken := map[string]bool{}
	for _, source := range own.config.Sources {
		if !source.Unsorted {
			taken[safefile.Fold(source.Name)], taken[safefile.Fold(source.Edition)] = true, true
		}
	}
	address, _ := opml.ParseURL(d.URL)
	base := cmp.Or(asTitle(d.Title), opml.HostName(address))
	if shelf := asTitle(d.Attributes["path"][strings.LastIndexByte(d.Attributes["path"], '/')+1:]); shelf != "" && shelf != base {
		base += " - " + shelf
	}
	name := base
	for n := 2; taken[safefile.Fold(name)]; n++ {
		name = fmt.Sprintf("%s (%d)", base, n)
	}
	return name
}
