package shelf

import (
	"readersync/internal/identity"
	"readersync/internal/web"
	"readersync/opds"
)

func validatorsOf(offer opds.Offer, response *web.Response) validators {
	const maxLength = 200
	v := response.Validators
	if v == (web.Validators{}) || len(v.ETag)+len(v.LastModified) > maxLength {
		return validators{}
	}
	return validators{Link: digest(identity.Unsigned(offer.URL)), ETag: v.ETag, LastModified: v.LastModified}
}

// unless returns the validators with which to ask whether a job's file has changed at all.
func (t *transfer) unless(offer opds.Offer) web.Validators {
	j := t.job
	if !j.isNew() {
		if j.bringBack {
			return web.Validators{}
		}
		return t.validatorsFor(j.record, offer)
	}
	// An entry that may be a held book often has that book's link. A date would not tell two files apart.
	for _, c := range j.candidates {
		if v := t.validatorsFor(c.record, offer); v.ETag != "" && c.Agree(j.names()) && !t.source.FileNamed && t.present(c.record) == len(c.Files) {
			j.askedAbout = &c
			return v
		}
	}
	return web.Validators{}
}

func (t *transfer) validatorsFor(known record, offer opds.Offer) web.Validators {
	v := known.Validators
	resized := differs(known.Sources[t.source.ID].Length, offer.Length)
	switch {
	case v.Link != digest(identity.Unsigned(offer.URL)), resized, known.Held != nil, t.needsMending(known):
		return web.Validators{}
	case v.ETag != "":
		return web.Validators{ETag: v.ETag}
	}
	return web.Validators{LastModified: v.LastModified}
}
