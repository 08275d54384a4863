// Package advice gives a problem's next step a kind. The step's own words name
// commands, flags and attributes; the page puts its controls in their place.
package advice

import (
	"errors"
	"fmt"
)

// Kind is what the owner should do. Its values are stored with a source's last result.
type Kind string

// The kinds.
const (
	AddSource         Kind = "add-source"
	CheckName         Kind = "check-name"
	CheckAddress      Kind = "check-address"
	AddAsFeed         Kind = "add-as-feed"
	FetchInstead      Kind = "fetch-instead"
	ImportInstead     Kind = "import-instead"
	GiveLogin         Kind = "give-login"
	GiveToken         Kind = "give-token"
	Pin               Kind = "pin"
	ChoosePath        Kind = "choose-path"
	RaiseLimit        Kind = "raise-limit"
	ConfirmRemoval    Kind = "confirm-removal"
	AllowBorrow       Kind = "allow-borrow"
	AllowSamples      Kind = "allow-samples"
	ChooseFormats     Kind = "choose-formats"
	FreeRoom          Kind = "free-room"
	FetchAgain        Kind = "fetch-again"
	SelectText        Kind = "select-text"
	GiveCookie        Kind = "give-cookie"
	LookInTrash       Kind = "look-in-trash"
	SyncFromPC        Kind = "sync-from-pc"
	Jailbreak         Kind = "jailbreak"
	GetPackage        Kind = "get-package"
	StartCalibre      Kind = "start-calibre"
	UseOwnAddress     Kind = "use-own-address"
	EditList          Kind = "edit-list"
	CopyKavitaAddress Kind = "copy-kavita-address"
)

// Step is the next step that ends a message.
type Step struct {
	Kind Kind   `json:"kind"`
	Text string `json:"text"`
	// Value is what to enter, if anything: a number of books, a fingerprint, an address.
	Value string `json:"value,omitempty"`
}

type advised struct {
	cause error
	step  Step
}

func (a *advised) Error() string { return fmt.Sprintf("%v; %s", a.cause, a.step.Text) }

func (a *advised) Unwrap() error { return a.cause }

func (a *advised) NextStep() Step { return a.step }

// After returns the error "cause; step".
func (s Step) After(cause error) error { return &advised{cause, s} }

// New returns the error "cause; step".
func New(kind Kind, cause, step string) error {
	return Step{Kind: kind, Text: step}.After(errors.New(cause))
}

// Of returns an error's step, or the zero Step. An error of another type has
// one if it has the method NextStep, and its message holds the step's Text.
func Of(err error) Step {
	var adviser interface{ NextStep() Step }
	if errors.As(err, &adviser) {
		return adviser.NextStep()
	}
	return Step{}
}
