package picture

import (
	"errors"
	"fmt"

	"readersync/internal/limits"
	"readersync/internal/picture/jfif"
)

// A refusal is an error in the owner's words.
type refusal string

func (r refusal) Error() string { return string(r) + "; it is left out" }

const (
	errUnknown     refusal = "the picture is not a JPEG, PNG, GIF or WebP"
	errDamaged     refusal = "the picture is damaged or cut short"
	errUnsupported refusal = "the picture is a rare kind of JPEG that cannot be read"
)

var errFileSize = refusal("the picture is past " + limits.Text(limits.Picture))

func tooLarge(s size, limit string) error {
	return refusal(fmt.Sprintf("the picture, of %dx%d pixels, is past the limit of %s", s.width, s.height, limit))
}

// explain blames the picture only if its reader and the context are sound.
func explain(err, reading, context error) error {
	var worded refusal
	switch {
	case context != nil:
		return context
	case reading != nil:
		return reading
	case errors.As(err, &worded):
		return worded
	case errors.Is(err, jfif.ErrUnsupported):
		return errUnsupported
	}
	return errDamaged
}
