package calibre_test

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/calibre"
)

func fileOf(n int) string { return "Books/Home/Ada Quill - " + calibre.Title(n) + ".epub" }

func wantBooks(t *testing.T, library testkit.Library, numbers ...int) {
	t.Helper()
	var want []string
	for _, n := range numbers {
		want = append(want, fileOf(n))
	}
	testkit.Equal(t, library.Files(t), want...)
}

// wantText looks inside a book, as calibre rewrites the rest of it for each download.
func wantText(t *testing.T, library testkit.Library, n int, want string) {
	t.Helper()
	data := library.Read(t, fileOf(n))
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	testkit.Must(t, err)
	text, err := fs.ReadFile(archive, "text.xhtml")
	if err != nil || !strings.Contains(string(text), want) {
		t.Errorf("%s lacks %q: %v", fileOf(n), want, err)
	}
}

// TestCalibre shares one server, which is slow to start. Only the last step changes its books for good.
func TestCalibre(t *testing.T) {
	const books = 70
	s := calibre.Start(t, books)

	for name, build := range map[string]func(testing.TB) testkit.Binary{
		"the root natively": testkit.Build,
		"the root on ARM":   testkit.BuildARM,
	} {
		t.Run(name, func(t *testing.T) {
			library := testkit.Library{Dir: t.TempDir(), Binary: build(t)}
			library.Configure(t, s.Source("/opds", ""))
			before := s.Served(t)
			library.Sync(t).Want(t, 0, testkit.Counts{Added: books})
			var all []int
			for n := 1; n <= books; n++ {
				all = append(all, n)
				wantText(t, library, n, "The text of "+calibre.Title(n))
			}
			first := s.Served(t)
			testkit.Contains(t, s.Log(t), "?sz=400x600")
			library.Sync(t).Want(t, 0, testkit.Counts{})
			if again := s.Served(t) - first; first-before < books || again != 0 {
				t.Errorf("the first pass fetched %d books and covers, and the second %d", first-before, again)
			}

			s.Edit(t, "add", s.Write(t, books+1, "A latecomer"))
			defer s.Edit(t, "remove", "71,72") // calibre gives no id twice.
			library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
			wantBooks(t, library, append(all, books+1)...)
		})
	}

	t.Run("a query", func(t *testing.T) {
		library := testkit.NewLibrary(t, s.Source("/opds", `query='title:"Tale 07" or title:"Tale 33"'`))
		library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
		wantBooks(t, library, 7, 33)
	})

	t.Run("an empty list, which calibre answers with 404", func(t *testing.T) {
		library := testkit.NewLibrary(t, s.Source("/opds", `query="whales"`)+s.Source("/opds/search/whales", ""))
		library.Sync(t).Want(t, 0, testkit.Counts{})
	})

	t.Run("a wrong password", func(t *testing.T) {
		library := testkit.NewLibrary(t, strings.Replace(s.Source("/opds", ""), calibre.Password, "wrong", 1))
		if pass := library.Sync(t); pass.Code == 0 || !strings.Contains(pass.Problems(), "password") {
			t.Error(pass.Result)
		}
	})

	t.Run("browsing and searching", func(t *testing.T) {
		binary, login := testkit.Build(t), calibre.User+":"+calibre.Password
		for want, args := range map[string][]string{
			"Sea/Sky":               {"browse", s.URL + "/opds", "--path", "Tags"},
			"Tale 42, by Ada Quill": {"search", s.URL + "/opds", "Tale", "42"},
		} {
			if result := binary.Run(t, append(args, "--user", login)...); !strings.Contains(result.Stdout, want) {
				t.Errorf("%q is missing: %s", want, result)
			}
		}
	})

	t.Run("a tag's books are replaced, mirrored and restored", func(t *testing.T) {
		library := testkit.NewLibrary(t, s.Source("/opds", `path="By Tags/Sea/Sky" mirror="true"`))
		library.Sync(t).Want(t, 0, testkit.Counts{Added: 7})

		s.Edit(t, "add_format", "10", s.Write(t, 10, "The corrected text"))
		library.Sync(t).Want(t, 0, testkit.Counts{Updated: 1})
		wantText(t, library, 10, "The corrected text")

		s.Edit(t, "remove", "20")
		library.Sync(t).Want(t, 0, testkit.Counts{Removed: 1})
		wantBooks(t, library, 10, 30, 40, 50, 60, 70)

		if result := library.Run(t, "restore", calibre.Title(20)); result.Code != 0 {
			t.Fatal(result)
		}
		library.Sync(t).Want(t, 0, testkit.Counts{})
		wantBooks(t, library, 10, 20, 30, 40, 50, 60, 70)
		wantText(t, library, 20, "The text of "+calibre.Title(20))
	})
}
