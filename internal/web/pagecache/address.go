package pagecache

import "path"

const addressName = "address" + lastSuffix

// Address returns where the source has moved to for good, or "". A change of
// the source's URL or login forgets it.
func (p *Pages) Address() string {
	if p.cache.vol == nil {
		return ""
	}
	sealed, err := p.cache.vol.ReadFile(path.Join(p.dir, addressName))
	if err != nil {
		return ""
	}
	address, _ := newSealer(p.key).Open(nil, nil, sealed, []byte(addressName))
	return string(address)
}

// SetAddress records where the source has moved to, sealed, as it may hold a key. "" forgets it.
func (p *Pages) SetAddress(url string) error {
	name := path.Join(p.dir, addressName)
	switch {
	case p.cache.readOnly || url == p.Address():
		return nil
	case url == "":
		return p.cache.vol.Remove(name)
	}
	return p.cache.vol.WriteFile(name, newSealer(p.key).Seal(nil, nil, []byte(url), []byte(addressName)))
}
