package xmlscan

import (
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"readersync/internal/testkit"
)

func FuzzScanner(f *testing.F) {
	for _, c := range slices.Concat(oddities(), handTypedOddities()) {
		f.Add(c.input, false)
		f.Add(c.input, true)
	}
	f.Fuzz(func(t *testing.T, document string, handTyped bool) {
		s := New(strings.NewReader(document), Options{HandTyped: handTyped})
		var open []Name
		for offset := int64(0); ; {
			token, err := s.Next()
			if errors.Is(err, ErrTooDeep) || errors.Is(err, io.EOF) && len(open) == 0 {
				return
			}
			if err != nil || token.From < offset || token.To < token.From || !utf8.ValidString(token.Text+token.Name.String()) {
				t.Fatalf("after offset %d: %+v, %v", offset, token, err)
			}
			offset = token.To
			switch token.Kind {
			case Start:
				open = append(open, token.Name)
			case End:
				if len(open) == 0 || open[len(open)-1] != token.Name {
					t.Fatalf("%v closes %v", token.Name, open)
				}
				open = open[:len(open)-1]
			}
		}
	})
}

// What encoding/xml writes must come back as it was, in either mode.
func TestWellFormedRoundTrip(t *testing.T) {
	text := rapid.StringOf(rapid.SampledFrom([]rune("ab <>&\"'“”=/;#]!-?\n\r\té😀")))
	testkit.Check(t, func(t *rapid.T) {
		var document, want strings.Builder
		encoder := xml.NewEncoder(&document)
		var write func(depth int)
		write = func(depth int) {
			start := xml.StartElement{Name: xml.Name{Local: rapid.SampledFrom([]string{"a", "br", "é-1"}).Draw(t, "name")}}
			want.WriteString("(" + start.Name.Local)
			for _, name := range []string{"x", "y"}[:rapid.IntRange(0, 2).Draw(t, "attributes")] {
				value := text.Draw(t, "value")
				start.Attr = append(start.Attr, xml.Attr{Name: xml.Name{Local: name}, Value: value})
				want.WriteString(" " + name + "=[" + value + "]")
			}
			content := text.Draw(t, "text")
			want.WriteString("|" + content)
			testkit.Must(t, errors.Join(encoder.EncodeToken(start), encoder.EncodeToken(xml.CharData(content))))
			for range rapid.IntRange(0, depth).Draw(t, "children") {
				write(depth - 1)
			}
			want.WriteString(")")
			testkit.Must(t, errors.Join(encoder.EncodeToken(start.End()), encoder.Flush()))
		}
		write(3)
		s := New(strings.NewReader(document.String()), Options{HandTyped: rapid.Bool().Draw(t, "by hand")})
		if got, err := trace(s); got != want.String() || err != nil || len(s.Repairs()) > 0 {
			t.Fatalf("%s\n got %q, %v, %v\nwant %q", &document, got, err, s.Repairs(), &want)
		}
	})
}
