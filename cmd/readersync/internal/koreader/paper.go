package koreader

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"readersync/agent"
	"readersync/devices"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
	"readersync/shelf"
)

type edition struct {
	// name is that in the library, and file is where it is stored.
	name, file string
	made       time.Time
}

// Paper opens the newest edition of the chosen paper, or of the only one.
func (p Plugin) Paper(ctx context.Context, chosen string) error {
	editions, err := p.editions(ctx)
	if err != nil {
		return err
	}
	newest := map[string]edition{}
	var papers []string
	for _, e := range editions {
		paper := path.Dir(e.name)
		last, known := newest[paper]
		if !known {
			papers = append(papers, paper)
		}
		// FAT's times are coarse, and the day's later editions have the longer names.
		if e.made.After(last.made) || e.made.Equal(last.made) && len(e.name) >= len(last.name) {
			newest[paper] = e
		}
	}
	if len(papers) == 1 {
		chosen = papers[0]
	}
	switch {
	case len(papers) == 0:
		p.Say("There is no paper yet. Add a feed or a news site, and choose Sync now.")
	case slices.Contains(papers, chosen):
		p.print("open", newest[chosen].file)
	default:
		p.Say("Which paper?")
		for _, paper := range papers {
			name := path.Base(newest[paper].name)
			p.print("choice", strings.TrimSuffix(name, path.Ext(name)), paper)
		}
	}
	return nil
}

func (p Plugin) editions(ctx context.Context) (editions []edition, err error) {
	stock, err := devices.Open(devices.Options{Host: p.Options.Host, Library: p.Options.Library, Kind: p.Options.Device, Reader: "stock"})
	if err != nil {
		return nil, err
	}
	add := func(name string) {
		// A reMarkable's own app has its documents under other names.
		for _, file := range [...]string{p.pathOf(name), p.pathOf(stock.Place(name))} {
			if info, err := os.Stat(file); err == nil && info.Mode().IsRegular() {
				editions = append(editions, edition{name, file, info.ModTime()})
				return
			}
		}
	}
	err = agent.New(p.Options).Items(ctx, func(items []shelf.Item, _ func(string) []byte) {
		for _, item := range items {
			if item.Edition {
				add(item.Name)
			}
		}
	})
	// A pass keeps the records to itself, and the paper is in long before its last book.
	if errors.Is(err, safefile.ErrLocked) {
		names, _ := fs.Glob(os.DirFS(p.Options.Library), path.Join(stock.Info().Folder, layout.News, "*", "[^.]*.epub"))
		for _, name := range names {
			add(name)
		}
	}
	if len(editions) > 0 {
		return editions, nil
	}
	return nil, err
}
