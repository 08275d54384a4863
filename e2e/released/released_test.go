// Package released_test holds the program to what was released. Each file in
// testdata lists a release's facts, one a line, and every line must still be true.
// To list a release, with its source in DIR and its program built as FILE:
//
//	go test ./e2e/released -source DIR -program FILE -record testdata/NAME.txt
package released_test

import (
	"cmp"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

var (
	source  = flag.String("source", "", "the source to survey, in place of this one")
	program = flag.String("program", "", "the program to survey, in place of this one")
	record  = flag.String("record", "", "write the survey to this file")
)

func TestWhatWasReleasedStillHolds(t *testing.T) {
	testkit.Slow(t)
	root, binary := cmp.Or(*source, testkit.ModuleRoot(t)), testkit.Binary{Path: *program}
	if binary.Path == "" {
		binary = testkit.Build(t)
	}
	facts := slices.Concat(commandFacts(t, binary), runFacts(t, binary), attributeFacts(t, binary), routeFacts(t, root), goFacts(t, root))
	slices.Sort(facts)
	facts = slices.Compact(facts)
	if *record != "" {
		testkit.Must(t, os.WriteFile(*record, []byte(strings.Join(facts, "\n")+"\n"), 0o644))
	}
	listings, _ := filepath.Glob("testdata/*.txt")
	if len(listings) == 0 {
		t.Fatal("testdata lists no release")
	}
	for _, listing := range listings {
		data, err := os.ReadFile(listing)
		testkit.Must(t, err)
		for line := range strings.Lines(string(data)) {
			if at, found := slices.BinarySearch(facts, strings.TrimSpace(line)); !found {
				t.Errorf("%s has\n\t%sbut the nearest today are\n\t%s", listing, line, strings.Join(facts[max(at-1, 0):min(at+1, len(facts))], "\n\t"))
			}
		}
	}
}
