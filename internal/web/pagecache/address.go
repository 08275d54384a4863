package pagecache

import (
	"errors"
	"io/fs"
	"path"
)

// A source's notes are sealed, as an address may hold a key. So a change of the
// source's URL or login forgets them.
const (
	addressNote = "address" + lastSuffix
	loginNote   = "login" + lastSuffix
)

// Address returns where the source has moved to for good, or "".
func (p *Pages) Address() string { return p.note(addressNote) }

// SetAddress records where the source has moved to. "" forgets it.
func (p *Pages) SetAddress(url string) error { return p.setNote(addressNote, url) }

// Login returns the source's last web.Session.LoginRecord, or "".
func (p *Pages) Login() string { return p.note(loginNote) }

// SetLogin records how the source's login has worked. "" forgets it.
func (p *Pages) SetLogin(record string) error { return p.setNote(loginNote, record) }

func (p *Pages) note(name string) string {
	text, _ := p.readNote(name)
	return text
}

// readNote gives "" and no error for a note that is damaged, or was sealed for another login.
func (p *Pages) readNote(name string) (string, error) {
	if p.cache.vol == nil {
		return "", fs.ErrNotExist
	}
	sealed, err := p.cache.vol.ReadFile(path.Join(p.dir, name))
	text, _ := newSealer(p.key).Open(nil, nil, sealed, []byte(name))
	return string(text), err
}

func (p *Pages) setNote(name, text string) error {
	switch old, err := p.readNote(name); {
	case p.cache.readOnly, text == old && (text != "" || errors.Is(err, fs.ErrNotExist)):
		return nil
	case text == "":
		return p.cache.vol.Remove(path.Join(p.dir, name))
	}
	return p.cache.vol.WriteFile(path.Join(p.dir, name), newSealer(p.key).Seal(nil, nil, []byte(text), []byte(name)))
}
