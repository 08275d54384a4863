package textenc

import (
	"bytes"
	"cmp"
	"slices"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gogs/chardet"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
)

// isUTF8 says whether sample is UTF-8, perhaps with a few stray bytes. Legacy
// text is hardly ever that by chance, so this overrules any label.
func isUTF8(sample []byte, labelled []encoding.Encoding) bool {
	good, goodBytes, western, bad := 0, 0, 0, 0
	for rest := wholeRunes(sample); len(rest) > 0; {
		c, size := utf8.DecodeRune(rest)
		if size > 1 {
			good++
			goodBytes += size
			if c >= 0xe0 && c <= 0xff || c >= '–' && c <= '…' {
				western++
			}
		} else if rest[0] >= utf8.RuneSelf {
			bad++
		}
		rest = rest[size:]
	}
	// The exception: a word or two in a double-byte encoding.
	if len(labelled) > 0 && good < 4 && goodBytes == 2*good {
		if _, single := labelled[0].(*charmap.Charmap); !single && oddness(sample, labelled[0]) == 0 {
			return false
		}
	}
	// Thai and double-byte text pairs up as UTF-8 about a third of the time,
	// but seldom into Western letters and punctuation.
	return good > 0 && good+3*western >= 2*bad
}

// chooseLegacy believes a label unless it makes nonsense of the sample.
func chooseLegacy(sample []byte, labelled []encoding.Encoding) encoding.Encoding {
	const nonsense, decisive = 0.3, 0.2
	best, bestOddness := encoding.Encoding(nil), 0.0
	for _, e := range labelled {
		if odd := oddness(sample, e); best == nil || odd < bestOddness-decisive {
			best, bestOddness = e, odd
		}
	}
	if best != nil && bestOddness < nonsense {
		return best
	}
	guess := detect(sample)
	// A few odd symbols are too little to call a label wrong.
	if best != nil && (countHigh(sample) < 8 || oddness(sample, guess) > bestOddness-decisive) {
		return best
	}
	return guess
}

// detect weighs each encoding's letter statistics against how odd its reading looks.
func detect(sample []byte) encoding.Encoding {
	type candidate struct {
		encoding encoding.Encoding
		score    float64
	}
	// The starting scores say how common each is where nothing is labelled.
	candidates := []candidate{
		{charmap.Windows1252, 0.25}, {charmap.Windows1251, 0.12}, {charmap.Windows1250, 0.08},
		{charmap.Macintosh, 0.06}, {charmap.CodePage850, 0.05}, {charmap.CodePage866, 0.04},
		{charmap.ISO8859_2, 0.07}, {charmap.KOI8R, 0.03}, {charmap.Windows874, 0.02},
		{japanese.ShiftJIS, 0.01}, {charmap.Windows1254, 0.01},
	}
	results, _ := chardet.NewTextDetector().DetectAll(foreignText(sample))
	sort.Slice(results, func(i, j int) bool { return results[i].Charset < results[j].Charset })
	for _, result := range results {
		e := legacyEncoding(strings.ToLower(result.Charset))
		if e == nil {
			continue
		}
		i := slices.IndexFunc(candidates, func(c candidate) bool { return c.encoding == e })
		if i < 0 {
			i, candidates = len(candidates), append(candidates, candidate{encoding: e})
		}
		candidates[i].score += float64(result.Confidence) / 100
	}
	for i, c := range candidates {
		candidates[i].score -= 3 * oddness(sample, c.encoding)
		if c.encoding == japanese.ShiftJIS && hasKana(sample) {
			candidates[i].score += 0.3
		}
		if c.encoding == charmap.Windows1254 && hasDotlessI(sample) {
			candidates[i].score += 0.5
		}
	}
	return slices.MaxFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.score, b.score) }).encoding
}

// hasKana tells Shift JIS in a text too short for statistics.
func hasKana(sample []byte) bool {
	text, _ := japanese.ShiftJIS.NewDecoder().Bytes(sample)
	kana := 0
	for _, c := range string(text) {
		if c >= 'ぁ' && c <= 'ヶ' {
			kana++
		}
	}
	return kana*8 > countHigh(sample)
}

// hasDotlessI tells Turkish. Its "ı" is "ý" elsewhere, where that never comes without "á" or "í".
func hasDotlessI(sample []byte) bool {
	return bytes.Count(sample, []byte{0xfd})*8 > countHigh(sample) && bytes.IndexByte(sample, 0xe1) < 0 && bytes.IndexByte(sample, 0xed) < 0
}

// foreignText keeps the runs of text that are not all ASCII, as markup and
// addresses would drown their statistics.
func foreignText(sample []byte) []byte {
	var text []byte
	for run := range bytes.FieldsFuncSeq(sample, func(c rune) bool { return strings.ContainsRune("<>\"\r\n", c) }) {
		if asciiPrefix(run) < len(run) {
			text = append(append(text, run...), ' ')
		}
	}
	return text
}

func countHigh(b []byte) (n int) {
	for _, c := range b {
		n += int(c >> 7)
	}
	return n
}

// oddness is the share of characters beyond ASCII that no writer would have
// put where they are, when sample is read as e.
func oddness(sample []byte, e encoding.Encoding) float64 {
	decoded, _ := e.NewDecoder().Bytes(sample)
	// The sample may end in the middle of a character.
	text := []rune("  " + strings.TrimSuffix(string(decoded), "\ufffd") + " ")
	odd, all, capitals, inverted := 0, 0, 0, 0
	for i := 2; i < len(text)-1; i++ {
		c, after := text[i], text[i+1]
		if c < utf8.RuneSelf {
			continue
		}
		all++
		switch {
		case isOdd(text[i-2], text[i-1], c, after):
			odd++
			if unicode.IsLower(c) && unicode.IsUpper(after) {
				inverted++
			}
		case unicode.IsUpper(c) && unicode.IsLower(after):
			inverted--
		case unicode.IsUpper(c):
			capitals++
		}
	}
	// The two Cyrillic code pages swap the cases: "sOME WORDS".
	if inverted > 0 {
		odd += capitals
	}
	return float64(odd) / float64(max(all, 1))
}

// isLatin1Sign leaves out the signs that do stand beside accented letters.
func isLatin1Sign(c rune) bool {
	return c > 0xa0 && c < 0xc0 && !strings.ContainsRune("«»¡¿´·\u00ad", c)
}

func isOdd(earlier, before, c, after rune) bool {
	latin := func(c rune) bool { return c < 0x250 && unicode.IsLetter(c) }
	accented := func(c rune) bool { return c >= utf8.RuneSelf && latin(c) }
	switch {
	case c == utf8.RuneError, unicode.IsControl(c), unicode.Is(unicode.Co, c):
		return true
	case c >= 0xff61 && c <= 0xff9f: // Half-width kana, which is what Shift JIS makes of other encodings.
		return true
	case unicode.IsMark(c):
		return latin(before)
	case c >= 0x3000 && !unicode.IsLetter(c):
		return c < 0xff00 && c > 0x3002 && latin(before) && latin(after)
	case isLatin1Sign(c) && (before > 0xa0 && before <= 0xff || after > 0xa0 && after <= 0xff):
		return true
	case !unicode.IsLetter(c):
		if strings.ContainsRune("\u00a0\u00ad’´–—…·", c) {
			return false
		}
		return unicode.IsLetter(before) && unicode.IsLetter(after) && before < 0x3000 && after < 0x3000 ||
			strings.ContainsRune("¤¦¨¬¯¸ˆ˜‡‰˘˙˚˛˝ˇ", c) || c >= 0x2500 && c < 0x25a0
	case c == 'ƒ', unicode.IsUpper(c) && unicode.IsLower(before), unicode.IsLower(c) && unicode.IsUpper(after):
		return true
	case latin(c):
		return accented(before) && accented(earlier)
	case c >= 0x3000: // These scripts do sit beside Latin words, but not inside them.
		return latin(before) && latin(after)
	}
	return latin(before) || latin(after)
}
