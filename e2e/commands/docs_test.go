package commands_test

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

func TestDocsNameOnlyTestsFilesAndPackagesThatExist(t *testing.T) {
	root := os.DirFS(testkit.ModuleRoot(t))
	read := func(name string) string {
		data, err := fs.ReadFile(root, name)
		testkit.Must(t, err)
		return string(data)
	}
	var tests strings.Builder
	testkit.Must(t, fs.WalkDir(root, ".", func(name string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(name, "_test.go") {
			tests.WriteString(read(name))
		}
		return err
	}))
	pages, _ := fs.Glob(root, "docs/*.md")
	for _, page := range append(pages, "README.md") {
		text := read(page)
		for _, name := range regexp.MustCompile("`(Test\\w+)`").FindAllStringSubmatch(text, -1) {
			if !strings.Contains(tests.String(), "func "+name[1]+"(") {
				t.Errorf("%s names %s, which does not exist", page, name[1])
			}
		}
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[)#]`).FindAllStringSubmatch(text, -1) {
			if _, err := fs.Stat(root, path.Join(path.Dir(page), link[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
	packages, _ := fs.Glob(root, "internal/*")
	for _, dir := range packages {
		testkit.Contains(t, read("docs/architecture.md"), "`"+path.Base(dir)+"`")
	}
}
