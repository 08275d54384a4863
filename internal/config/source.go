package config

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"net/url"
	"strings"

	"readersync/internal/config/opml"
	"readersync/internal/identity"
	"readersync/internal/plain"
	"readersync/internal/storage/safefile"
	"readersync/internal/web"
)

// candidate is a source before it is compared with the others.
type candidate struct {
	Source
	unnamed bool
	// failed keeps the ID and the name of a source with a bad value from passing to another.
	failed bool
}

func (l *loader) addSource(in *list, entry opml.Entry) {
	address, err := in.resolve(entry.Address())
	if err != nil {
		l.report(Problem{File: in.name, Line: entry.Line, Source: entry.Name(), Text: err.Error(), Failed: true})
		return
	}
	label := entry.Label()
	source, ok := l.resolveSettings(in, entry, cmp.Or(label, opml.HostName(address)), address)
	l.found = append(l.found, &candidate{Source: source, unnamed: label == "", failed: !ok})
}

// resolveSettings works out an entry's settings and access, and reports each bad value.
func (l *loader) resolveSettings(in *list, entry opml.Entry, name string, address *url.URL) (source Source, ok bool) {
	source = Source{
		Name: name, Edition: in.editionOf(entry), CatalogHint: isCatalog(entry),
		File: in.name, Line: entry.Line, Settings: DefaultSettings(),
	}
	if address != nil {
		source.Access.URL = address.String()
	}
	if in.address != nil {
		source.Access.NamedBy = in.address.String()
		if identity.SameOrigin(address, in.address) {
			source.Access.Pin = in.pin
		}
	}
	ok = true
	if unclear := entry.Ambiguity(); unclear != nil {
		l.report(Problem{File: in.name, Line: unclear.Line, Source: name, Text: unclear.Text, Failed: true})
		ok = false
	}
	settings := in.settingsOf(entry)
	for i, s := range settings {
		if opml.IsDeviceSetting(s.Name) {
			continue
		}
		if err := cmp.Or(givenTwice(settings, i), source.set(s.Name, s.Value, s.in.dir)); err != nil {
			l.report(Problem{File: s.in.name, Line: s.Line, Source: name, Text: err.Error(), Failed: true})
			l.reported[s], ok = true, false
		}
	}
	return source, ok
}

func isCatalog(entry opml.Entry) bool {
	return entry.Type() == "opds" || entry.Type() == "catalog" || HasCatalogScheme(entry.Address())
}

// identify drops repeated sources, and gives the rest their IDs and names.
// The owner's own sources go first, so that no remote list can displace one.
func (l *loader) identify() []Source {
	byKey, ids := map[Key]*Source{}, map[string]bool{}
	for _, remote := range []bool{false, true} {
		for _, c := range l.found {
			s := &c.Source
			if (s.Access.NamedBy != "") != remote {
				continue
			}
			key := s.Key()
			if first := byKey[key]; first != nil {
				l.report(Problem{File: s.File, Line: s.Line, Source: s.Name,
					Text: fmt.Sprintf("this source is already in %s on line %d, and only that one counts; delete one", first.File, first.Line)})
				continue
			}
			if s.ID = s.stableID(); ids[s.ID] {
				s.ID = s.secondID()
			}
			byKey[key], ids[s.ID] = s, true
		}
	}

	sources := make([]Source, 0, len(byKey))
	uses := map[string]int{}
	for _, c := range l.found {
		if c.ID == "" {
			continue
		}
		// Such a name is a folder's or an edition's, or the only way to tell two sections apart.
		if c.unnamed || c.Edition == "" {
			folded := safefile.Fold(c.Name)
			if uses[folded]++; uses[folded] > 1 {
				c.Name = fmt.Sprintf("%s (%d)", c.Name, uses[folded])
			}
		}
		c.Edition = cmp.Or(c.Edition, c.Name)
		if !c.failed {
			sources = append(sources, c.Source)
		}
	}
	return sources
}

func (s Source) selection() string { return "\x00" + fold(s.Path) + "\x00" + fold(s.Query) }

func (s Source) stableID() string { return digest(identity.Keyless(s.Access.URL) + s.selection()) }

// secondID is for a listed source whose usual ID an earlier one has. Libraries
// hold these, so the address is spelt as it was in release 1.
func (s Source) secondID() string {
	address, err := url.Parse(s.Access.URL)
	if err != nil {
		return s.ExactID()
	}
	origin := strings.TrimSuffix(identity.Origin(address), ":"+address.Port())
	port := strings.TrimPrefix(identity.Origin(address)[len(origin):], ":")
	origin = strings.NewReplacer("[", "", "]", "").Replace(origin)
	return digest(origin + ":" + port + address.RequestURI() + s.selection() + "\x00" + s.Key().User)
}

// ExactID is for a source whose usual ID another has, because their addresses
// differ only in a key. It is the usual one where the address holds no key.
func (s Source) ExactID() string { return digest(s.Key().List) }

// Key is the same for two listings of one source. It may hold a secret.
type Key struct {
	List string // The address and the selection.
	User string
}

// Key tells the source from all others.
func (s Source) Key() Key {
	address, err := url.Parse(s.Access.URL)
	if err != nil {
		return Key{List: s.Access.URL}
	}
	return Key{List: identity.Address(s.Access.URL) + s.selection(), User: cmp.Or(s.Access.User, address.User.Username())}
}

// KeyOf is the Key of the source or list that an entry names, whatever its other settings.
func KeyOf(entry opml.Entry) Key {
	source := Source{Access: web.Access{URL: entry.Address()}}
	if address, err := entry.URL(); err == nil && (entry.Kind() == opml.KindSource || strings.Contains(entry.Address(), "://")) {
		source.Access.URL = address.String()
	}
	for _, s := range entry.InEffect {
		if s.Name == "user" || s.Name == "path" || s.Name == "query" {
			_ = source.set(s.Name, s.Value, "") // These take any text.
		}
	}
	return source.Key()
}

// SourceOf is the source that one entry of the named file gives. The error is a Problem.
func SourceOf(entry opml.Entry, file string) (Source, error) {
	l := newLoader(Options{})
	if l.addSource(localList(file), entry); len(l.config.Problems) > 0 {
		return Source{}, l.config.Problems[0]
	}
	return l.identify()[0], nil
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:8])
}

// Single is the source for an address that no file lists. It has the ID that a
// listing of the same address and selection has.
func Single(rawURL string, s Settings) (Source, error) {
	address, err := opml.ParseURL(rawURL)
	if err != nil {
		return Source{}, err
	}
	s.Path = tidyPath(s.Path)
	name := opml.HostName(address)
	source := Source{Name: name, Edition: name, CatalogHint: HasCatalogScheme(rawURL), Access: web.Access{URL: address.String()}, Settings: s}
	source.ID = source.stableID()
	return source, nil
}

// HasCatalogScheme reports whether an address was typed with opds://.
func HasCatalogScheme(typed string) bool {
	scheme, _, ok := strings.Cut(strings.ToLower(strings.TrimSpace(typed)), "://")
	return ok && strings.HasPrefix(scheme, "opds")
}

// Listed is a news feed that parent's catalog names. It has parent's news
// settings, and its login only on the same origin.
func Listed(parent Source, name, rawURL string) (Source, error) {
	news := DefaultSettings()
	news.Every, news.At, news.Keep, news.MaxAge = parent.Every, parent.At, parent.Keep, parent.MaxAge
	news.FullText, news.Select, news.Drop, news.Images = parent.FullText, parent.Select, parent.Drop, parent.Images
	news.Include, news.Exclude, news.AtDays = parent.Include, parent.Exclude, parent.AtDays
	source, err := Single(rawURL, news)
	if err != nil {
		return Source{}, err
	}
	if name = strings.TrimSpace(plain.Line(name)); name != "" && !strings.Contains(name, "://") {
		source.Name, source.Edition = name, name
	}
	source.CatalogHint, source.File, source.Line = false, parent.File, parent.Line
	source.Access = accessFrom(parent.Access, source.Access.URL)
	return source, nil
}

func accessFrom(parent web.Access, address string) web.Access {
	from, fromErr := url.Parse(parent.URL)
	to, toErr := url.Parse(address)
	if fromErr != nil || toErr != nil || !identity.SameOrigin(from, to) {
		return web.Access{URL: address, CA: parent.CA, NamedBy: parent.URL}
	}
	if password, _ := from.User.Password(); from.User != nil && parent.User == "" {
		parent.User, parent.Password = from.User.Username(), cmp.Or(parent.Password, password)
	}
	parent.URL = address
	return parent
}

// ListedIn is Listed for each feed of an OPML list that parent's catalog names.
// The list's folders are editions; its attributes and includes are not followed.
func ListedIn(parent Source, r io.Reader, base *url.URL) ([]Source, error) {
	document, err := opml.Read(r, "")
	if err != nil {
		return nil, err
	}
	in, seen := &list{address: base}, map[Key]bool{}
	var sources []Source
	for entry := range document.Entries() {
		address, err := in.resolve(entry.Address())
		if err != nil || entry.Kind() != opml.KindSource {
			continue
		}
		source, err := Listed(parent, entry.Label(), address.String())
		if err == nil && !seen[source.Key()] {
			seen[source.Key()] = true
			source.Access.NamedBy = base.String()
			source.Edition = cmp.Or(in.editionOf(entry), source.Name)
			sources = append(sources, source)
		}
	}
	return sources, nil
}
