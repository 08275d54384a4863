package plain

import "testing"

func TestWording(t *testing.T) {
	for _, c := range [][2]string{
		{Line("a\x1b[31m\u009b\u202eb\r\nc\u00a0d"), "a[31mb  c\u00a0d"},
		{Shorten("häßlich", 7), "häßlich"},
		{Shorten("häßlich", 4), "häß…"},
		{Size(1023), "1023 B"},
		{Size(5 << 29), "2.5 GB"},
		{Count(1, "book"), "1 book"},
		{Count(0, "book"), "0 books"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
