package config

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"readersync/internal/config/opml"
	"readersync/internal/storage/layout"
)

// read gives a setting to a source or to the reader, and prints the field that it set.
func read(name, value string) (string, error) {
	s, c := Source{}, Config{}
	err := s.set(name, value, "")
	if opml.IsDeviceSetting(name) {
		err = c.set(name, value)
	}
	zone := ""
	if c.Timezone != nil {
		zone = time.Date(2020, 1, 1, 0, 0, 0, 0, c.Timezone).Format("-07:00")
	}
	return fmt.Sprint(map[string]any{
		"every": s.Every, "at": s.At, "limit": s.Limit, "formats": s.Formats, "folder": s.Folder, "name": s.Pattern,
		"fulltext": s.FullText, "select": s.Select, "include": strings.Join(s.Include, "|"), "maxAge": s.MaxAge, "images": s.Images,
		"reader": c.Reader, "screen": []int{c.Width, c.Height}, "timezone": zone, "minFree": c.MinFree, "minBattery": c.MinBattery,
	}[name]), err
}

func TestValues(t *testing.T) {
	for name, values := range map[string]map[string]string{
		"every":      {"90m": "1h30m0s", "1h 30 mins": "1h30m0s", "1.5 Hours": "1h30m0s", "2d": "48h0m0s", "Weekly": "168h0m0s", "5s": "5s"},
		"maxAge":     {"1 month": "720h0m0s", "2w": "336h0m0s", "": "0s"},
		"at":         {"6:30": "[6h30m0s]", "18:00, 06.30;6:30 AM": "[6h30m0s 18h0m0s]", "12am 12 pm": "[0s 12h0m0s]", "7h05": "[7h5m0s]"},
		"limit":      {"007": "7", " ALL ": "2147483647"},
		"images":     {"YES": "true", "off": "false"},
		"formats":    {"KEPUB, .epub pdf,epub": "[kepub epub pdf]"},
		"folder":     {`Books\Comics\`: "Books/Comics", "./A: B/system": "A - B/system", "documents/Mine": "documents/Mine"},
		"name":       {"{Series} { title }": "{series} {title}"},
		"fulltext":   {"Never": "never", "yes": "always"},
		"select":     {`div.story, a[name="x"]`: `div.story, a[name="x"]`},
		"include":    {" science  fiction ,, Poe": "science fiction|Poe"},
		"reader":     {"KOReader": "koreader", "auto": ""},
		"screen":     {"1072 × 1448": "[1072 1448]"},
		"timezone":   {"Asia/Kolkata": "+05:30", "america/new york": "-05:00", "utc": "+00:00", "UTC+2": "+02:00", "-03:30": "-03:30", "local": ""},
		"minFree":    {"1.5 GB": "1610612736", "200mb": "209715200", "0": "0", "4096 TB": "4503599627370496"},
		"minBattery": {"20 %": "20", "0": "0"},
	} {
		for value, want := range values {
			if got, err := read(name, value); got != want || err != nil {
				t.Errorf("%s=%q reads as %s, %v; want %s", name, value, got, err, want)
			}
		}
	}
}

func TestRefusedValues(t *testing.T) {
	for name, values := range map[string][]string{
		"every":   {"", "6", "0h", "-1h", "1,5h", "5ms", "1..2h", "h", "9999999999y"},
		"at":      {"", "6", "25:00", "6:60", "13pm", "6:30, noonish"},
		"limit":   {"", "0", "-1", "1,000", "1.000", "1e3", "99999999999"},
		"mirror":  {"", "ture"},
		"formats": {"epub, ebup"},
		"folder": {"..", "a/../..", `..\x`, "/etc", `C:\x`, "~/x", ".", ".kobo", "a/.hidden", " .adds", "KOBO~1", "System", "system.", "sys*tem/x",
			"koreader/x", "a.sdr", layout.OPML, strings.Repeat("long/", 30)},
		"name":       {"plain", "{titel}", "{title", "}{title}", "{author}/{title}"},
		"fulltext":   {"sometimes"},
		"select":     {"div[", "a,,b", strings.Repeat(":not(", 1000)},
		"header":     {"no colon"},
		"pin":        {"abcd"},
		"reader":     {"nickel"},
		"screen":     {"1072", "1x1", "99999x99999"},
		"timezone":   {"Mars/Base", "../../etc/passwd", "UTC+99"},
		"minFree":    {"100", "1,5 GB", "-1 MB", "99999999 TB"},
		"minBattery": {"101", "0.5"},
	} {
		for _, value := range values {
			if got, err := read(name, value); err == nil || !strings.Contains(err.Error(), name) {
				t.Errorf("%s=%q reads as %s, %v; want an error that names it", name, value, got, err)
			}
		}
	}
}

func TestWants(t *testing.T) {
	s := Settings{Include: []string{"café", "o'brien"}, Exclude: []string{"SPORT"}}
	for _, c := range []struct {
		title, author, category string
		want                    bool
	}{
		{"At the CAFE\u0301", "", "", true},
		{"Tides", "P. O’Brien", "", true},
		{"Tides", "", "Cafés", true},
		{"Tides", "", "", false},
		{"Café", "", "Sports", false},
	} {
		if got := s.Wants(c.title, []string{c.author}, []string{c.category}); got != c.want {
			t.Errorf("%+v gives %v", c, got)
		}
	}
	if !(Settings{}).Wants("", nil, nil) {
		t.Error("no filter leaves something out")
	}
}
