package dates

import "strings"

// monthNamed knows the months of the main European languages by how they
// start. It returns 0 for any other word.
func monthNamed(word string) int {
	const english = "janfebmaraprmayjunjulaugsepoctnovdec"
	if i := strings.Index(english, word); len(word) == 3 && i%3 == 0 {
		return i/3 + 1
	}
	switch word {
	case "mon", "tue", "wed", "thu", "fri", "sat", "sun": // Spares most dates the search below.
		return 0
	case "martes", "mardi", "martedì", "martedi", "marți", "maandag", "marte":
		return 0
	case "marraskuu", "marraskuuta":
		return 11
	}
	for i, starts := range [...]string{
		"jan jän ene gen ian янв січ sty led oca tammi ιαν",
		"feb fév fev фев лют lut úno şub helmi φεβ",
		"mar mär mrz mrt maa már мар бер bře μαρ μάρ",
		"apr avr abr ápr апр кві kwi dub nis huhti απρ",
		"may mai mag mei maj máj мая май тра kvě touko μαΐ μαι μάι",
		"jun juin giu jún iun июн чер cze června haz kesä ιουν ιούν",
		"jul juil lug júl iul июл лип lip července tem heinä ιουλ ιούλ",
		"aug aoû aou ago авг сер sie srp ağu elo αυγ αύγ",
		"sep set sze сен вер wrz zář eyl syys σεπ",
		"oct okt ott out окт жов paź říj eki loka οκτ",
		"nov noi ноя лис lis kas νοε νοέ",
		"dec déc dez dic des дек гру gru pro ara joulu δεκ",
	} {
		for start := range strings.SplitSeq(starts, " ") {
			if strings.HasPrefix(word, start) {
				return i + 1
			}
		}
	}
	return 0
}

// Zone reads a time zone's abbreviation, its offset, or both ("GMT+2"), and
// returns the seconds east of UTC.
func Zone(text string) (offset int, ok bool) {
	text = strings.ToLower(strings.TrimSpace(text))
	rest := strings.TrimLeft(text, "abcdefghijklmnopqrstuvwxyz")
	offset, ok = namedZone(text[:len(text)-len(rest)])
	if rest == "" || !ok && rest != text {
		return offset, ok
	}
	if offset, rest, ok = cutOffset(strings.TrimSpace(rest)); rest != "" {
		return 0, false
	}
	return offset, ok
}

// cutOffset reads +H, +HH, +HMM, +HHMM or +HH:MM.
func cutOffset(text string) (offset int, rest string, ok bool) {
	rest, east := strings.CutPrefix(text, "+")
	if !east {
		if rest = strings.TrimPrefix(strings.TrimPrefix(text, "-"), "−"); rest == text {
			return 0, text, false
		}
	}
	hours, minutes := leadingDigits(rest), ""
	rest = rest[len(hours):]
	if len(hours) > 2 {
		hours, minutes = hours[:len(hours)-2], hours[len(hours)-2:]
	} else if after, found := strings.CutPrefix(rest, ":"); found {
		minutes = leadingDigits(after)
		rest = after[len(minutes):]
	}
	if hours == "" || len(hours) > 2 || len(minutes) > 2 || value(hours) > 14 || value(minutes) > 59 {
		return 0, text, false
	}
	if offset = (value(hours)*60 + value(minutes)) * 60; !east {
		offset = -offset
	}
	return offset, rest, true
}

// namedZone gives a shared abbreviation its meaning in RFC 822, or else its commonest.
func namedZone(name string) (offset int, ok bool) {
	const hour = 3600
	switch name {
	case "z", "ut", "utc", "gmt", "wet":
		return 0, true
	case "cet", "mez", "met", "bst", "west", "wat":
		return hour, true
	case "cest", "mesz", "mest", "eet", "sast", "cat":
		return 2 * hour, true
	case "eest", "msk", "eat", "trt", "idt":
		return 3 * hour, true
	case "msd":
		return 4 * hour, true
	case "pkt":
		return 5 * hour, true
	case "ist":
		return 5*hour + hour/2, true
	case "ict", "wib":
		return 7 * hour, true
	case "hkt", "sgt", "awst", "pht", "myt":
		return 8 * hour, true
	case "jst", "kst":
		return 9 * hour, true
	case "acst":
		return 9*hour + hour/2, true
	case "aest":
		return 10 * hour, true
	case "acdt":
		return 10*hour + hour/2, true
	case "aedt":
		return 11 * hour, true
	case "nzst":
		return 12 * hour, true
	case "nzdt":
		return 13 * hour, true
	case "brst":
		return -2 * hour, true
	case "ndt":
		return -2*hour - hour/2, true
	case "adt", "brt", "art":
		return -3 * hour, true
	case "nst":
		return -3*hour - hour/2, true
	case "edt", "ast":
		return -4 * hour, true
	case "est", "cdt", "et":
		return -5 * hour, true
	case "cst", "mdt", "ct":
		return -6 * hour, true
	case "mst", "pdt", "mt":
		return -7 * hour, true
	case "pst", "akdt", "pt":
		return -8 * hour, true
	case "akst":
		return -9 * hour, true
	case "hst":
		return -10 * hour, true
	}
	return 0, false
}
