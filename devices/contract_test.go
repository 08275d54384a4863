package devices

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"

	"readersync/internal/ebook/format"
	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
)

const book = "Books/a b.epub"

// contract holds every profile to one promise, on the reader and from a PC.
func contract(t *testing.T, check func(t *testing.T, r *rig, m model)) {
	for name, m := range models() {
		t.Run(name, func(t *testing.T) { check(t, newRig(t, m), m) })
		t.Run(name+" from a PC", func(t *testing.T) { check(t, newRig(t, m).fromPC(), m) })
	}
}

func TestAProfileIsRecognisedAndComplete(t *testing.T) {
	contract(t, func(t *testing.T, r *rig, m model) {
		before := readFiles(t, r.options.Library)
		info := r.open().Info()
		onDevice := m.kind != Generic && !strings.HasSuffix(t.Name(), "PC")
		if info.Kind != m.kind || info.OnDevice != onDevice || info.Model == "" || info.Screen.Width < 600 ||
			info.Screen.Height < info.Screen.Width || !slices.Contains(info.Formats, info.Edition) {
			t.Errorf("got %+v", info)
		}
		if !maps.Equal(before, readFiles(t, r.options.Library)) || r.ran != nil {
			t.Errorf("opening changed a file, or ran %q", r.ran)
		}
	})
}

func TestTheOwnersChoicesWin(t *testing.T) {
	contract(t, func(t *testing.T, r *rig, _ model) {
		r.options.Width, r.options.Height = 700, 900
		for _, r.options.Reader = range []string{"koreader", "Plato"} {
			device := r.open()
			info := device.Info()
			if info.Screen.Width != 700 || info.Screen.Height != 900 || info.Formats[0] != format.EPUB || info.Edition != format.EPUB || info.Covers {
				t.Errorf("got %+v", info)
			}
			if done, err := device.Refresh(t.Context(), true); !done || err != nil || r.ran != nil || device.Place(book) != book {
				t.Errorf("the stock library is still in use: %v, %v, %q, %s", done, err, r.ran, device.Place(book))
			}
		}
	})
}

func TestPlacesAreStableAndDistinct(t *testing.T) {
	contract(t, func(t *testing.T, r *rig, _ model) {
		place := r.open().Place(book)
		if place != r.open().Place(book) || place == r.open().Place("News/a b.epub") || !fs.ValidPath(place) || path.Ext(place) != ".epub" {
			t.Errorf("got %q", place)
		}
	})
}

func TestAddedCanBeRepeatedAndRemovedUndoesIt(t *testing.T) {
	contract(t, func(t *testing.T, r *rig, _ model) {
		device := r.open()
		r.write(files{"Books/": ""})
		other := Document{Name: "Books/other.epub", Path: device.Place("Books/other.epub")}
		testkit.Must(t, device.Added(r.vol, other))
		before := readFiles(t, r.options.Library)
		d := r.add(device, book)
		if made := len(readFiles(t, r.options.Library)) - len(before) - 1; device.Info().Covers && made == 0 {
			t.Error("no cover was cached")
		}
		r.vol.BeforeStep = func(step, name string) error { return fmt.Errorf("a needless %s of %s", step, name) }
		testkit.Must(t, r.open().Added(r.vol, d))
		r.vol.BeforeStep = nil
		testkit.Must(t, r.vol.Remove(d.Path))
		for range 2 {
			testkit.Must(t, r.open().Removed(r.vol, Document{Name: d.Name, Path: d.Path}))
		}
		if after := readFiles(t, r.options.Library); !maps.Equal(before, after) {
			t.Errorf("left %q", slices.Sorted(maps.Keys(after)))
		}
	})
}

func TestAFailedStepIsReportedAndMadeGoodNextTime(t *testing.T) {
	testkit.Slow(t)
	contract(t, func(t *testing.T, r *rig, m model) {
		d := r.add(r.open(), book)
		want := slices.Sorted(maps.Keys(readFiles(t, r.options.Library)))
		for failing, steps := 1, 1; steps >= failing-1; failing++ {
			r := newRig(t, m)
			r.write(files{d.Path: mobi("B00SAMPLE", "PDOC")})
			steps, r.vol.BeforeStep = 0, func(string, string) error {
				if steps++; steps == failing {
					return os.ErrPermission
				}
				return nil
			}
			if err := r.open().Added(r.vol, d); errors.As(err, new(*safefile.Error)) != (steps >= failing) {
				t.Fatalf("failing step %d of %d gave %v", failing, steps, err)
			}
			r.vol.BeforeStep = nil
			testkit.Must(t, r.open().Added(r.vol, d))
			if got := slices.Sorted(maps.Keys(readFiles(t, r.options.Library))); !slices.Equal(got, want) {
				t.Fatalf("after failing step %d got %q, want %q", failing, got, want)
			}
		}
	})
}

func TestDocumentsCanArriveTogether(t *testing.T) {
	contract(t, func(t *testing.T, r *rig, _ model) {
		device, cover := r.open(), testkit.JPEG(40, 60)
		var group sync.WaitGroup
		for i := range 4 {
			name := fmt.Sprintf("Books/Home/%d.epub", i)
			d := Document{Name: name, Path: device.Place(name), Cover: cover}
			r.write(files{d.Path: mobi(fmt.Sprint(i), "EBOK")})
			group.Go(func() {
				if err := device.Added(r.vol, d); err != nil || device.Reading(r.vol, d.Path) != Unknown {
					t.Errorf("%s: %v, or its reading state is claimed to be known", name, err)
				}
			})
		}
		group.Wait()
	})
}

func TestKOReadersSidecarMeansStarted(t *testing.T) {
	contract(t, func(_ *testing.T, r *rig, _ model) {
		r.write(files{"Books/a.kepub.sdr/metadata.epub.lua": `return { ["percent_finished"] = 0.4 }`, "Books/b.sdr/": ""})
		r.wantReading("Books/a.kepub.epub", Started)
		r.wantReading("Books/a.kepub.pdf", Unknown)
		r.wantReading("Books/b.epub", Unknown)
	})
}

func TestRefreshRunsNothingOnAPCOrOnceCancelled(t *testing.T) {
	contract(t, func(t *testing.T, r *rig, _ model) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		device := r.open()
		if done, _ := device.Refresh(ctx, true); done == device.Info().OnDevice || r.ran != nil {
			t.Errorf("done is %v after running %q", done, r.ran)
		}
	})
}

func TestTheBatteryIsTheReadersOwn(t *testing.T) {
	contract(t, func(t *testing.T, r *rig, _ model) {
		if _, _, known := r.open().Battery(); known {
			t.Error("a battery with no gauge is known")
		}
		files{
			"a-pen/type": "Battery", "a-pen/capacity": "99",
			"max1726x_battery/capacity": "12\n", "max1726x_battery/status": "Charging\n",
		}.write(t, r.options.Host.path("/sys/class/power_supply"))
		percent, charging, known := r.open().Battery()
		if known != r.open().Info().OnDevice || known && (percent != 12 || !charging) {
			t.Errorf("got %d, %v, %v", percent, charging, known)
		}
	})
}

func TestWhatAPowerCutEmptiedIsNoticedAndMended(t *testing.T) {
	contract(t, func(t *testing.T, r *rig, _ model) {
		before, device := readFiles(t, r.options.Library), r.open().(*reader)
		d := r.add(device, book)
		whole := readFiles(t, r.options.Library)
		for _, cover := range [][]byte{d.Cover, nil} {
			emptied := files{}
			for name := range whole {
				if _, old := before[name]; !old && name != d.Path {
					emptied[name] = ""
				}
			}
			if r.write(emptied); device.LeftEmpty(r.vol, d) != (len(emptied) > 0) {
				t.Errorf("%q are misjudged", emptied)
			}
			d.Cover = cover
			testkit.Must(t, device.Added(r.vol, d))
			after := readFiles(t, r.options.Library)
			for name := range emptied {
				if content, there := after[name]; content == "" && (there || cover != nil) || device.LeftEmpty(r.vol, d) {
					t.Errorf("%s is not mended", name)
				}
			}
		}
	})
}
