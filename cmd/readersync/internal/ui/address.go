package ui

import (
	"errors"
	"strings"

	"readersync/internal/web/secret"
)

// addressField shows an address with its login and keys masked. They stay in
// the program, under Handle, and are put back when the field is posted.
type addressField struct{ Shown, Handle string }

var errMaskEdited = errors.New("a hidden part of the address (" + secret.Mask + ") was changed; type or paste the whole address")

func masked(address string) string {
	var secrets secret.Redactor
	secrets.AddURL(address)
	return secrets.Text(address)
}

func (s *Server) addressField(address string) addressField {
	if shown := masked(address); shown != address {
		return addressField{shown, s.addresses.put(address)}
	}
	return addressField{Shown: address}
}

// postedAddress reads the field url.
func (v *visit) postedAddress() (string, error) {
	typed, handle := v.posted("url"), v.posted("hidden")
	if handle == "" {
		return typed, nil
	}
	whole, err := v.addresses.get(handle)
	if err != nil {
		return "", err
	}
	return unmask(typed, whole)
}

// unmask fills the masks in an edited address from the whole one that it was shown for.
func unmask(edited, whole string) (string, error) {
	shown := masked(whole)
	if edited == shown {
		return whole, nil
	}
	kept, around := strings.Split(edited, secret.Mask), strings.Split(shown, secret.Mask)
	if len(kept) == 1 {
		return edited, nil
	}
	rest, found := strings.CutPrefix(whole, around[0])
	if !found || len(kept) != len(around) {
		return "", errMaskEdited
	}
	address := kept[0]
	for i, after := range around[1:] {
		var hidden string
		if i == len(around)-2 {
			hidden, found = strings.CutSuffix(rest, after)
		} else {
			hidden, rest, found = strings.Cut(rest, after)
		}
		if !found {
			return "", errMaskEdited
		}
		address += hidden + kept[i+1]
	}
	return address, nil
}
