package xmlscan

import (
	"errors"
	"io"
	"strings"
	"testing"

	"readersync/internal/limits"
)

func TestElementLimits(t *testing.T) {
	const frame = len("<entry></entry>")
	nest := func(n int) string { return strings.Repeat("<a>", n) + strings.Repeat("</a>", n) }
	for name, c := range map[string]struct {
		content string
		want    error
	}{
		"at the size limit":     {strings.Repeat("x", MaxElement-frame), nil},
		"one byte more":         {strings.Repeat("x", MaxElement-frame+1), ErrTooLarge},
		"a long value":          {`<a b="` + strings.Repeat("x", MaxElement-100) + `"/>`, nil},
		"a value past it":       {`<a b="` + strings.Repeat("x", MaxElement+2*chunkSize) + `"/>`, ErrTooLarge},
		"CDATA past it":         {"<![CDATA[" + strings.Repeat("x", MaxElement) + "]]>", ErrTooLarge},
		"at the depth limit":    {nest(MaxDepth - 2), nil},
		"one level more":        {nest(MaxDepth - 1), ErrEntryTooDeep},
		"too many tags to hold": {strings.Repeat("<a/>", maxParts+1), errTooManyParts},
	} {
		t.Run(name, func(t *testing.T) {
			s := scan("<feed><entry>" + c.content + "</entry><next/></feed>")
			_, _ = s.Next()
			start, _ := s.Next()
			if _, err := s.Element(start); !errors.Is(c.want, err) || errors.Is(err, ErrTooLarge) != (c.want != nil) {
				t.Fatalf("got %v, want %v", err, c.want)
			}
			if rest, err := trace(s); rest != "(next|))" || err != nil {
				t.Errorf("then %.40q, %v", rest, err)
			}
		})
	}
}

// Each of these would take minutes if a search started again at every repeat.
func TestRepeatedFaultsInOneTagEnd(t *testing.T) {
	for _, fault := range []string{"a=“x” ", "a=“", "a='", `a="x" " `, "é"} {
		s := New(strings.NewReader("<o "+strings.Repeat(fault, 200_000)), Options{HandTyped: true})
		if _, err := trace(s); err != nil || !s.Truncated() {
			t.Errorf("%s: %v, truncated %v", fault, err, s.Truncated())
		}
	}
}

func TestDepthLimit(t *testing.T) {
	for depth, want := range map[int]error{MaxDepth: nil, MaxDepth + 1: ErrTooDeep} {
		if _, err := trace(scan(strings.Repeat("<a>", depth))); !errors.Is(err, want) {
			t.Errorf("depth %d: %v", depth, err)
		}
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) {
	for filled := copy(p, "x"); filled < len(p); filled *= 2 {
		copy(p[filled:], p[:filled])
	}
	return len(p), nil
}

func TestDocumentLimit(t *testing.T) {
	for size, want := range map[int64]error{limits.Document: nil, limits.Document + 1: ErrDocumentTooLarge} {
		if _, err := io.Copy(io.Discard, Limit(io.LimitReader(endless{}, size))); !errors.Is(err, want) {
			t.Errorf("%d bytes: %v", size, err)
		}
	}
}

func TestEntitiesShareOneAllowance(t *testing.T) {
	value := strings.Repeat("x", maxEntityValue/2)
	got, err := trace(scan(`<!DOCTYPE a [<!ENTITY e "` + value + `">]><a>` + strings.Repeat("&e;", 50_000)))
	if expanded := strings.Count(got, "x"); expanded != maxExpansion || err != nil {
		t.Errorf("expanded to %d bytes, %v", expanded, err)
	}
}
