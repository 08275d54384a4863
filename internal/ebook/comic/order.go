package comic

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

// comparePaths orders pages as people do: folder by folder, in any letter
// case, and with 2 before 10.
func comparePaths(a, b string) int {
	steps := func(name string) []string {
		return strings.Split(strings.ToLower(strings.TrimSuffix(name, path.Ext(name))), "/")
	}
	return cmp.Or(slices.CompareFunc(steps(a), steps(b), compareNames), cmp.Compare(a, b))
}

func compareNames(a, b string) int {
	const digits = "0123456789"
	for a != "" && b != "" {
		restA, restB := strings.TrimLeft(a, digits), strings.TrimLeft(b, digits)
		order := cmp.Compare(a[0], b[0])
		if len(restA) < len(a) && len(restB) < len(b) {
			numberA, numberB := strings.TrimLeft(a[:len(a)-len(restA)], "0"), strings.TrimLeft(b[:len(b)-len(restB)], "0")
			order = cmp.Or(cmp.Compare(len(numberA), len(numberB)), cmp.Compare(numberA, numberB))
		} else {
			restA, restB = a[1:], b[1:]
		}
		if order != 0 {
			return order
		}
		a, b = restA, restB
	}
	return cmp.Compare(len(a), len(b))
}
