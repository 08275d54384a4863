package book

import (
	"strconv"
	"strings"
)

const sectionPrefix = "section-"

// SectionID is the id of a section's heading on the contents page. Sections are numbered from 1.
func SectionID(number int) string { return sectionPrefix + strconv.Itoa(number) }

// SectionNumber returns the number in a section's id, or 0 for any other.
func SectionNumber(id string) int {
	number, _ := strconv.Atoi(strings.TrimPrefix(id, sectionPrefix))
	return number
}
