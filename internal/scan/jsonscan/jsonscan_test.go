package jsonscan

import (
	"errors"
	"strings"
	"testing"

	"readersync/internal/scan/xmlscan"
)

func TestItemsOfAnArray(t *testing.T) {
	for name, c := range map[string]struct {
		document, want string
		err            error
	}{
		"every type":        {`{"a": {"b":1}, "items": [1, "]\"", {"c": [null]}, true]}`, `1|"]\""|{"c":[null]}|true|`, nil},
		"stray commas":      {`{"items":[,{"a":[1,],"b":",]",},],}`, `{"a":[1],"b":",]"}|`, nil},
		"raw line breaks":   {"{\"items\":[\"a\n\tb\"]}", `"a\n b"|`, nil},
		"not an array":      {`{"items":{"a":1}}`, "", nil},
		"a value too big":   {`{"items":["` + strings.Repeat("x", xmlscan.MaxElement) + `",2]}`, "|2|", nil},
		"cut":               {`{"items":[1,"b`, "1|", ErrCut},
		"a key with no :":   {`{"items" [1]}`, "", ErrSyntax},
		"nested too deeply": {`{"items":` + strings.Repeat("[", xmlscan.MaxDepth), "", xmlscan.ErrTooDeep},
	} {
		s, got := New(strings.NewReader(c.document)), ""
		err := s.Object(func(key string) error {
			if key != "items" {
				return s.Skip()
			}
			return s.Array(func() error {
				raw, err := s.Raw()
				if err == nil {
					got += string(raw) + "|"
				}
				return err
			})
		})
		if got != c.want || !errors.Is(err, c.err) {
			t.Errorf("%s: got %.50q, %v", name, got, err)
		}
	}
}
