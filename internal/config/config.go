// Package config turns the owner's OPML files, and the lists that they include,
// into sources with checked settings.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"readersync/internal/config/schedule"
	"readersync/internal/ebook/format"
	"readersync/internal/web"
)

// ErrMissing means that there is no OPML file to read.
var ErrMissing = errors.New("there is no OPML file")

// Config is what a pass is to do.
type Config struct {
	Data     []byte // The main file as read; nil if only other files lie there.
	Sources  []Source
	Problems []Problem
	// Partial is set when Sources may lack something that the owner listed.
	Partial bool
	// Files are the paths of the local OPML files that were read.
	Files []string
	// Unfetched are the lists on the web that were left out for lack of Options.Fetch. They have no ID.
	Unfetched []Source
	// Brought counts the lines of the address list that are done with, and so are no sources.
	Brought int

	Reader        string
	Width, Height int
	Timezone      *time.Location // Nil: the system's.
	MinFree       int64
	MinBattery    int
	// Wake lets the service wake the reader for a paper, and WiFi says when it may connect.
	Wake bool
	WiFi When
}

// Default is a configuration with no sources.
func Default() *Config { return &Config{MinFree: 100 << 20, MinBattery: 15} }

// Problem is something wrong in a file. It holds no secret.
type Problem struct {
	File   string
	Line   int
	Source string // The source, folder or list that it concerns, if any.
	Text   string
	Failed bool // Something is left out or not obeyed; otherwise this is a warning.
}

// Error gives the place and the text, without the source.
func (p Problem) Error() string {
	if p.Line == 0 {
		return fmt.Sprintf("%s: %s", p.File, p.Text)
	}
	return fmt.Sprintf("%s line %d: %s", p.File, p.Line, p.Text)
}

// Source is a catalog or a feed to sync.
type Source struct {
	// ID outlasts a change of name, folder, password or key.
	ID          string
	Name        string
	Edition     string // Its top-level folder's name, else its own.
	CatalogHint bool
	Access      web.Access
	File        string
	Line        int
	// Unsorted marks a line of the address list that no pass has read yet: it may be an article or a book.
	Unsorted bool
	Settings
}

// Count is a number of things, or All. Zero means that none was given.
type Count int

// All is the count that leaves nothing out.
const All Count = math.MaxInt32

// Settings are a source's attributes. A zero schedule, count, format list,
// folder or pattern leaves the choice to the kind of source and the device.
type Settings struct {
	Every            time.Duration
	At               []time.Duration // Since local midnight, sorted.
	AtDays           []schedule.Days // The days of each time in At; nil for every day.
	Path, Query      string
	Limit, Keep      Count
	Formats          []format.Format
	Mirror           bool
	ConfirmRemove    int
	Folder, Pattern  string
	FullText         string // auto, always or never.
	Select, Drop     string
	Images           bool
	Include, Exclude []string
	MaxAge           time.Duration
	Borrow, Samples  bool
	Convert          When
}

// Schedule is when the source is due: every usual interval, unless it has its own.
func (s Settings) Schedule(usual time.Duration, zone *time.Location) schedule.Plan {
	return schedule.Plan{Every: cmp.Or(s.Every, usual), At: s.At, Days: s.AtDays, Zone: zone}
}

// DefaultSettings are those of a source without attributes.
func DefaultSettings() Settings { return Settings{FullText: "auto", Images: true} }

// Wants applies include and exclude to an item.
func (s Settings) Wants(title string, authors, categories []string) bool {
	if len(s.Include) == 0 && len(s.Exclude) == 0 {
		return true
	}
	text := fold(title + "\n" + strings.Join(authors, "\n") + "\n" + strings.Join(categories, "\n"))
	mentions := func(phrases []string) bool {
		for _, phrase := range phrases {
			if strings.Contains(text, fold(phrase)) {
				return true
			}
		}
		return false
	}
	return (len(s.Include) == 0 || mentions(s.Include)) && !mentions(s.Exclude)
}

// fold spells alike what differs only in case, composition or kind of apostrophe.
func fold(text string) string {
	return strings.ReplaceAll(strings.ToLower(strings.ToUpper(norm.NFKC.String(text))), "’", "'")
}
