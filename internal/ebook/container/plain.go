package container

import (
	"io"

	"readersync/internal/ebook/format"
)

// CheckPlain returns why a file that is no archive is not a whole book, if it is not.
func CheckPlain(file *io.SectionReader, head []byte, claim format.Format) error {
	_, err := checkPlain(file, head, claim)
	return err
}
