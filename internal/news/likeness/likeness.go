// Package likeness measures how much two texts have in common, in any script
// and without a dictionary.
package likeness

import (
	"slices"
	"unicode"
)

const (
	// maxTokens bounds the work on a long text, whose opening tells enough.
	maxTokens = 4000
	// stemLength letters stand for a word, so that its inflected forms agree.
	stemLength = 5
	runLength  = 3

	hashStart, hashFactor = 2166136261, 16777619 // FNV-1a
)

// Text is a text as tokens: the stems of its words or, in scripts that do not
// part their words, each pair of neighbouring characters.
type Text struct{ tokens []token }

type token struct {
	hash uint32
	// telling is false for the short words that all texts of a language share.
	telling bool
}

// Read makes a Text of plain text.
func Read(text string) Text {
	var t Text
	word := make([]rune, 0, 32)
	var previous rune // of an unspaced script
	for _, r := range text {
		switch {
		case len(t.tokens) >= maxTokens:
			return t
		case r >= 0xad && unicode.In(r, unicode.Cf, unicode.Mn):
			// Soft hyphens, joiners and vowel points come and go.
		case isUnspaced(r):
			if word = t.addWord(word); previous != 0 {
				t.tokens = append(t.tokens, token{hashOf(previous, r), !unicode.Is(unicode.Hiragana, r) || !unicode.Is(unicode.Hiragana, previous)})
			}
			previous = r
		case unicode.IsLetter(r) || unicode.IsDigit(r) || r >= 0x900 && unicode.IsMark(r):
			word, previous = append(word, unicode.ToLower(r)), 0
		default:
			word, previous = t.addWord(word), 0
		}
	}
	t.addWord(word)
	return t
}

// isUnspaced counts Korean in, whose words carry their particles.
func isUnspaced(r rune) bool {
	return r >= 0xe00 && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar)
}

// addWord returns word's room for the next one.
func (t *Text) addWord(word []rune) []rune {
	if len(word) == 0 {
		return word
	}
	stem, shortest := word, 4
	if word[0] >= 0x590 && word[0] < 0x1e00 || unicode.IsDigit(word[0]) {
		// Hebrew, Arabic and the Indic scripts spell a word in fewer letters.
		stem, shortest = withoutArticle(word), 3
	}
	if len(stem) > shortest && stem[len(stem)-1] == 's' {
		stem = stem[:len(stem)-1]
	}
	telling := len(stem) >= shortest && !isCommon(word)
	if !slices.ContainsFunc(stem, unicode.IsDigit) {
		stem = stem[:min(len(stem), stemLength)]
	}
	t.tokens = append(t.tokens, token{hashOf(stem...), telling})
	return word[:0]
}

// withoutArticle takes off the "and" and "the" that Hebrew and Arabic join to a word.
func withoutArticle(word []rune) []rune {
	for _, letter := range [...]rune{'ו', 'ה', 'و', 'ا', 'ل'} {
		if len(word) > 3 && word[0] == letter {
			word = word[1:]
		}
	}
	return word
}

// isCommon knows the longer function words of a few languages.
func isCommon(word []rune) bool {
	switch string(word) {
	case "about", "after", "also", "been", "could", "from", "have", "here", "into", "more", "only", "other", "over", "some", "than", "that", "their", "them",
		"then", "there", "these", "they", "this", "were", "what", "when", "which", "will", "with", "would", "your",
		"aber", "auch", "dass", "diese", "eine", "einem", "einen", "einer", "haben", "mehr", "nach", "nicht", "noch", "oder", "sich", "sind", "über", "werden", "wird",
		"avec", "cette", "dans", "elle", "mais", "nous", "plus", "pour", "sont", "vous",
		"como", "esta", "este", "para", "pero", "sobre", "alla", "della", "sono", "niet", "voor", "zijn", "если", "чтобы", "этот":
		return true
	}
	return false
}

func hashOf(letters ...rune) uint32 {
	hash := uint32(hashStart)
	for _, r := range letters {
		hash = (hash ^ uint32(r)) * hashFactor
	}
	return hash
}

// Len counts tokens.
func (t Text) Len() int { return len(t.tokens) }

// Opening returns the first so many tokens.
func (t Text) Opening(tokens int) Text { return Text{t.tokens[:min(len(t.tokens), tokens)]} }

// terms returns the telling tokens or, in a text that has none, all of them.
func (t Text) terms() map[uint32]bool {
	terms := map[uint32]bool{}
	for _, all := range []bool{false, true} {
		for _, token := range t.tokens {
			if token.telling || all {
				terms[token.hash] = true
			}
		}
		if len(terms) > 0 {
			break
		}
	}
	return terms
}

// Terms counts the different words that tell what the text is about.
func (t Text) Terms() int { return len(t.terms()) }

// TermsIn returns the share of those words that other has too.
func (t Text) TermsIn(other Text) float64 {
	missing := t.terms()
	all := len(missing)
	for _, token := range other.tokens {
		delete(missing, token.hash)
	}
	return share(all-len(missing), all)
}

// QuotedIn returns the share of the text that other has word for word.
func (t Text) QuotedIn(other Text) float64 {
	length, missing := min(runLength, len(t.tokens)), map[uint32]bool{}
	t.eachRun(length, func(run uint32) { missing[run] = true })
	all := len(missing)
	other.eachRun(length, func(run uint32) { delete(missing, run) })
	return share(all-len(missing), all)
}

// Quoter returns a function that gives other.QuotedIn(t), and is quicker for many others.
func (t Text) Quoter() func(other Text) float64 {
	known := map[uint32]bool{}
	t.eachRun(runLength, func(run uint32) { known[run] = true })
	return func(other Text) float64 {
		if other.Len() < runLength {
			return other.QuotedIn(t)
		}
		found := 0
		other.eachRun(runLength, func(run uint32) {
			if known[run] {
				found++
			}
		})
		return share(found, other.Len()-runLength+1)
	}
}

func (t Text) eachRun(length int, visit func(run uint32)) {
	for i := 0; length > 0 && i+length <= len(t.tokens); i++ {
		run := uint32(hashStart)
		for _, token := range t.tokens[i : i+length] {
			run = (run ^ token.hash) * hashFactor
			run ^= run >> 15
		}
		visit(run)
	}
}

func share(part, whole int) float64 { return float64(part) / float64(max(whole, 1)) }
