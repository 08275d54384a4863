package plain

import "strings"

// Nearest returns the candidate that typed is probably a misspelling of, or "".
func Nearest(typed string, candidates []string) string {
	typed = strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(typed))
	best, bestDistance := "", 3
	for _, candidate := range candidates {
		allowed := 1
		switch {
		case len(candidate) < 3:
			allowed = 0
		case len(candidate) > 6:
			allowed = 2
		}
		if len(typed) > len(candidate)+allowed {
			continue
		}
		if d := distance(typed, strings.ToLower(candidate)); d <= allowed && d < bestDistance {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// distance counts the letters added, dropped, changed or swapped between a and b.
func distance(a, b string) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, previous, row = previous, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			change := previous[j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			row[j] = min(change, previous[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
