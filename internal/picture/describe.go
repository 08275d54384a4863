package picture

import (
	"bufio"
	"io"
)

// Info is what a picture's headers say.
type Info struct {
	Type          string // its media type
	Width, Height int    // once it is upright
	// Plain means that any reader shows it as it is: an upright PNG, GIF, or
	// baseline JPEG in grey or ordinary colour.
	Plain bool
}

// MediaType tells a picture that can be fitted from its leading bytes, or returns "".
func MediaType(head []byte) string {
	has := func(at int, mark string) bool {
		return len(head) >= at+len(mark) && string(head[at:at+len(mark)]) == mark
	}
	switch {
	case has(0, "\xff\xd8\xff"):
		return "image/jpeg"
	case has(0, "\x89PNG\r\n\x1a\n"):
		return "image/png"
	case has(0, "GIF87a"), has(0, "GIF89a"):
		return "image/gif"
	case has(0, "RIFF") && has(8, "WEBP") && len(head) >= 16:
		return "image/webp"
	case isBMP(head):
		return "image/bmp"
	}
	return ""
}

// Describe reads a picture's headers. Errors of r are returned as they are.
func Describe(r io.Reader) (info Info, err error) {
	file := &input{r: r}
	defer func() {
		if recover() != nil { // The decoders index their tables with what the file tells them.
			err = errDamaged
		}
		if err != nil {
			info, err = Info{}, explain(err, file.err, nil)
		}
	}()
	in := bufio.NewReader(file)
	head, _ := in.Peek(32)
	info.Type = MediaType(head)
	s, err := open(in)
	if err != nil {
		return info, err
	}
	if s.width <= 0 || s.height <= 0 {
		return info, errDamaged
	}
	shown := s.turn.apply(s.size)
	info.Width, info.Height = shown.width, shown.height
	info.Plain = s.turn == upright && (s.reusable || info.Type == "image/png" || info.Type == "image/gif")
	return info, nil
}
