package container

import (
	"errors"
	"fmt"
	"strings"

	"readersync/internal/ebook/container/archive"
	"readersync/internal/ebook/format"
	"readersync/internal/limits"
)

// The classes of refusal, for errors.Is. Any other error is the storage's or the context's.
var (
	// ErrWebPage means that HTML came where a book should be.
	ErrWebPage = errors.New("a web page came instead of a book")
	// ErrBroken means that a book failed its check, and may come whole another time.
	ErrBroken = errors.New("the book is broken")
	// ErrHopeless means that the same bytes will never give a book.
	ErrHopeless = errors.New("the download holds no readable book")
)

// refusal is a class of error with its own words for the owner.
type refusal struct {
	class       error
	cause, step string
	// limit marks one that ends all the work, not just one member's.
	limit bool
}

func (r *refusal) Error() string { return r.cause + "; " + r.step }
func (r *refusal) Unwrap() error { return r.class }

const (
	stepReplace = "replace it on the server"
	stepUnpack  = "unpack it on a PC and copy the book over"
)

func hopeless(cause, step string) error {
	return &refusal{class: ErrHopeless, cause: cause, step: step}
}

func pastLimit(cause string) error {
	return &refusal{class: ErrHopeless, cause: cause, step: stepUnpack, limit: true}
}

func isPastLimit(err error) bool {
	var r *refusal
	return errors.As(err, &r) && r.limit
}

func broken(cause string) error {
	return &refusal{class: ErrBroken, cause: cause, step: "if this goes on, check the file on the server"}
}

func cutShort(f format.Format) error {
	return broken(fmt.Sprintf("the %s file is damaged or cut short", upper(f)))
}

func webPage() error {
	return &refusal{class: ErrWebPage, cause: "the server sent a web page instead of the book", step: "check the login, and whether the network wants you to sign in"}
}

func protected(by string) error {
	return hopeless(fmt.Sprintf("the book is protected by DRM (%s)", by), "open it in the seller's or library's own app")
}

func unwanted(f format.Format, wanted []format.Format) error {
	names := make([]string, len(wanted))
	for i, w := range wanted {
		names[i] = string(w)
	}
	return hopeless(fmt.Sprintf("the book's format is %s, which is not among those wanted (%s)", upper(f), strings.Join(names, ", ")),
		fmt.Sprintf("add %s to the source's formats if your reader opens it", f))
}

func upper(f format.Format) string { return strings.ToUpper(string(f)) }

// Describe words an archive's error for the owner.
func Describe(kind archive.Kind, err error) error {
	var (
		described *refusal
		method    archive.MethodError
		subject   = fmt.Sprintf("the %s archive ", kind)
	)
	switch {
	case err == nil, errors.As(err, &described):
		return err
	case errors.Is(err, archive.ErrEncrypted):
		return hopeless(subject+"is encrypted with a password", stepUnpack)
	case errors.Is(err, archive.ErrSplit):
		return hopeless(subject+"is only one of several volumes", stepUnpack)
	case errors.Is(err, archive.ErrMembers):
		return pastLimit(subject + "is past " + limits.Count(archive.MaxMembers, "members"))
	case errors.Is(err, archive.ErrDictionary):
		return pastLimit(subject + fmt.Sprintf("needs a dictionary past the limit of %d MB", archive.MaxDictionary>>20))
	case errors.As(err, &method):
		return hopeless(subject+fmt.Sprintf("uses the compression method %s, which is not supported", string(method)), stepUnpack)
	}
	return hopeless(subject+"is damaged or cut short", stepReplace)
}
