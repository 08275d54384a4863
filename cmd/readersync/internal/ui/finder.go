package ui

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"readersync/devices"
	"readersync/internal/config"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// finder knows which library the page is on, and whether it is there.
type finder struct {
	host devices.Host
	// named is set when the command line chose the library.
	named bool

	mu sync.Mutex
	// chosen is "" while the page follows whichever reader is connected.
	chosen string
	// seen and wasReader describe the chosen folder when it was last there.
	seen      fs.FileInfo
	wasReader bool
}

// find returns the library, or "" while there is none to work on.
func (f *finder) find() string {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.chosen != "" && f.chosenIsThere() {
		return f.chosen
	}
	if f.named {
		return ""
	}
	if drives := devices.Connected(f.host); len(drives) == 1 {
		return drives[0]
	}
	return ""
}

// chosenIsThere tells a drive from the bare folder that it was mounted on.
func (f *finder) chosenIsThere() bool {
	info, err := os.Stat(f.chosen)
	// Windows reads a folder's identity only when it is first compared.
	if err != nil || !info.IsDir() || !os.SameFile(info, info) {
		return false
	}
	isReader := f.describe(f.chosen).Kind != devices.Generic
	replaced := f.seen != nil && !os.SameFile(f.seen, info)
	if !isReader && (f.wasReader || replaced && !holdsOurFiles(f.chosen)) {
		return false
	}
	f.seen, f.wasReader = info, isReader
	return true
}

func (f *finder) describe(dir string) devices.Info {
	device, err := devices.Open(devices.Options{Host: f.host, Library: dir})
	if err != nil {
		return devices.Info{Kind: devices.Generic}
	}
	return device.Info()
}

func holdsOurFiles(dir string) bool {
	return slices.ContainsFunc([]string{filepath.Join(dir, layout.Own), config.Find(filepath.Join(dir, layout.OPML))}, func(name string) bool {
		_, err := os.Stat(name)
		return err == nil
	})
}

// choice is a library that the owner may turn to. A folder has no Model.
type choice struct{ Dir, Model string }

func (f *finder) choices() (choices []choice) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.named {
		// A folder that has been there, and is gone, was ejected, and must not be made.
		if f.seen == nil {
			return []choice{{Dir: f.chosen}}
		}
		return nil
	}
	for _, dir := range devices.Connected(f.host) {
		choices = append(choices, choice{dir, f.describe(dir).Model})
	}
	if f.host.Home != "" {
		choices = append(choices, choice{Dir: filepath.Join(f.host.Home, layout.HomeLibrary)})
	}
	return choices
}

func (f *finder) choose(dir string) error {
	choices := f.choices()
	i := slices.IndexFunc(choices, func(c choice) bool { return c.Dir == dir })
	if i < 0 {
		return errEjected
	}
	isReader := choices[i].Model != ""
	if !isReader {
		if err := safefile.MakeFolder(dir); err != nil {
			return err
		}
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.chosen, f.seen, f.wasReader = dir, nil, isReader
	return nil
}

type readersView struct {
	Choices []choice
	// Waiting is set when there is no library, and Several when that is for want of a choice.
	Waiting, Several bool
}

func (v *visit) readers() error { return v.showReaders(v.finder.find() == "") }

func (v *visit) showReaders(waiting bool) error {
	choices := v.finder.choices()
	view := readersView{Choices: choices, Waiting: waiting, Several: len(choices) > 0 && choices[0].Model != ""}
	return v.show(screen{Template: "readers", Title: "Your reader", Live: waiting, Body: view})
}

func (v *visit) chooseReader() error {
	if err := v.finder.choose(v.r.PostFormValue("dir")); err != nil {
		return err
	}
	return v.goTo("", "")
}
