package identity

// Source holds the signs by which a source is known again. Each may be a
// digest, and is "" if unknown.
type Source struct {
	ID string `json:"-"`
	// Address and Page are those forms of its address, with what it selects there.
	Address string `json:"address,omitempty"`
	Page    string `json:"page,omitempty"`
	User    string `json:"user,omitempty"`
	Name    string `json:"name,omitempty"`
	// Paper is the folder that it is listed in.
	Paper string `json:"paper,omitempty"`
}

// sourceSigns are the ways in which a source is recognised, surest first.
func sourceSigns(s Source) []string {
	known := func(first, second string) string {
		if first == "" {
			return ""
		}
		return first + " " + second
	}
	return []string{known(s.Address, s.User), known(s.Name, s.ID), s.Address, known(s.Name, s.Paper), s.Name, s.Page}
}

// Follow returns, by its earlier id, the present id of each earlier source
// that is still listed. A sign that several sources share tells nothing.
func Follow(earlier, present []Source) map[string]string {
	follows, matched := map[string]string{}, map[string]bool{}
	for sign := range sourceSigns(Source{}) {
		before := bySign(earlier, sign, func(id string) bool { return follows[id] != "" })
		for value, ids := range bySign(present, sign, func(id string) bool { return matched[id] }) {
			if len(ids) == 1 && len(before[value]) == 1 {
				follows[before[value][0]], matched[ids[0]] = ids[0], true
			}
		}
	}
	// Where no address was recorded, the id has to do.
	for _, s := range present {
		for i := 0; i < len(earlier) && !matched[s.ID]; i++ {
			if e := earlier[i]; e.ID == s.ID && e.Address == "" && follows[e.ID] == "" {
				follows[e.ID] = s.ID
			}
		}
	}
	return follows
}

func bySign(sources []Source, sign int, done func(id string) bool) map[string][]string {
	ids := map[string][]string{}
	for _, s := range sources {
		if value := sourceSigns(s)[sign]; value != "" && !done(s.ID) {
			ids[value] = append(ids[value], s.ID)
		}
	}
	return ids
}
