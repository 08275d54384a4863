package stories

import "encoding/binary"

// Without returns the marks of m that are not in other.
func (m Marks) Without(other Marks) Marks {
	unwanted, rest := other.set(), Marks{}
	for mark := range m.all() {
		if !unwanted[mark] {
			rest = binary.LittleEndian.AppendUint64(rest, mark)
		}
	}
	return rest
}
