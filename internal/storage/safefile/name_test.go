package safefile

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"readersync/internal/testkit"
)

func TestName(t *testing.T) {
	for text, want := range map[string]string{
		"Maps: A History":      "Maps - A History",
		`What? "Why" <not>*`:   "What 'Why' not",
		"../../etc/passwd":     "-..-etc-passwd",
		`C:\books`:             "C--books",
		" .hidden. ":           "hidden",
		"nul.txt":              "_nul.txt",
		"COM1":                 "_COM1",
		"Comet":                "Comet",
		"a\x1b[2J\u202eb\n\tc": "a[2Jb c",
		"Cafe\u0301":           "Café",
		"...":                  "Untitled",
	} {
		if got := Name(text); got != want {
			t.Errorf("Name(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestEveryNameIsValidOnFAT(t *testing.T) {
	invalid := regexp.MustCompile(`(?i)[\x00-\x1f"*/:<>?\\|]|^[. ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)`)
	piece := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{".", " ", "con", "LPT1", "/", "\xff", strings.Repeat("語", 50)}))
	testkit.Check(t, func(t *rapid.T) {
		name := Name(strings.Join(rapid.SliceOf(piece).Draw(t, "text"), ""))
		if name == "" || len(name) > maxNameBytes || !utf8.ValidString(name) || invalid.MatchString(name) {
			t.Fatalf("%q is not a valid name", name)
		}
	})
}
