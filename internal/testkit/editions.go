package testkit

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"regexp"
	"slices"
	"strings"
)

// Headlines returns, sorted, the id of each article in an EPUB edition whose
// headline is "Headline <id>." It fails the test if the edition is not whole.
func Headlines(t Failer, edition []byte) []string {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(edition), int64(len(edition)))
	Must(t, err)
	title := regexp.MustCompile(`<title>Headline (\S+)\.</title>`)
	var ids []string
	for _, member := range archive.File {
		data, err := fs.ReadFile(archive, member.Name)
		Must(t, err)
		if found := title.FindSubmatch(data); found != nil && strings.HasSuffix(member.Name, "html") {
			ids = append(ids, string(found[1]))
		}
	}
	slices.Sort(ids)
	return ids
}

// Equal fails the test unless two lists are the same.
func Equal(t Failer, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatal("got:\n  " + strings.Join(got, "\n  ") + "\nwant:\n  " + strings.Join(want, "\n  "))
	}
}

// Contains fails the test unless text has each of the parts.
func Contains(t Failer, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatal("missing \"" + part + "\" in:\n" + text)
		}
	}
}
