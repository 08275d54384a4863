package addresses

import (
	"fmt"
	"sort"
	"strconv"
	"strings"
)

// luaValue is a table, or the text of a string, a number or a boolean. That of nil is empty.
type luaValue struct {
	text  string
	table *luaTable
}

// luaTable has its places, from "1" up, among its keys.
type luaTable struct {
	line   int
	fields map[string]luaValue
}

func (t *luaTable) field(key string) luaValue {
	if t == nil {
		return luaValue{}
	}
	return t.fields[key]
}

// tables returns the tables at the numbered places, in order.
func (t *luaTable) tables() (tables []*luaTable) {
	var places []int
	for key, value := range t.fields {
		if place, err := strconv.Atoi(key); err == nil && strconv.Itoa(place) == key && value.table != nil {
			places = append(places, place)
		}
	}
	sort.Ints(places)
	for _, place := range places {
		tables = append(tables, t.fields[strconv.Itoa(place)].table)
	}
	return tables
}

// luaParser reads a file that returns one table of constants. It runs nothing.
type luaParser struct {
	rest   string
	line   int
	values int
	failed bool
}

// isLua reports whether a text returns a table, or has one and returns anything.
func isLua(text string) bool {
	for line := range strings.Lines(text) {
		before, after, found := strings.Cut(strings.TrimSpace(line), "return")
		if found && !strings.HasPrefix(before, "#") && (strings.HasPrefix(strings.TrimSpace(after), "{") || before == "" && !strings.Contains(after, "://")) {
			return strings.Contains(text, "{")
		}
	}
	return false
}

func parseLua(text string) (*luaTable, error) {
	p := luaParser{rest: text, line: 1}
	p.skipSpace()
	p.require(p.word() == "return")
	top := p.value(0)
	p.take(";")
	if p.failed || top.table == nil || p.rest != "" {
		return nil, fmt.Errorf("line %d has a mistake, or code, which is never run; leave only a table of plain values", p.line)
	}
	return top.table, nil
}

// require ends the reading, at this line, unless all is well.
func (p *luaParser) require(well bool) {
	if !well {
		p.failed, p.rest = true, ""
	}
}

func (p *luaParser) advance(n int) (passed string) {
	passed, p.rest = p.rest[:n], p.rest[n:]
	p.line += strings.Count(passed, "\n")
	return passed
}

func (p *luaParser) skipSpace() {
	for {
		p.advance(len(p.rest) - len(strings.TrimLeft(p.rest, " \t\n\u00a0")))
		comment, isComment := strings.CutPrefix(p.rest, "--")
		if !isComment {
			comment, isComment = strings.CutPrefix(p.rest, "—") // As TextEdit joins two hyphens.
		}
		if !isComment {
			return
		}
		p.rest = comment
		if _, isLong := p.longString(); !isLong {
			comment, _, _ = strings.Cut(p.rest, "\n")
			p.advance(len(comment))
		}
	}
}

// take passes over a sign, if that is what comes next.
func (p *luaParser) take(sign string) bool {
	if p.skipSpace(); !strings.HasPrefix(p.rest, sign) {
		return false
	}
	p.advance(len(sign))
	return true
}

// word takes a name or a number.
func (p *luaParser) word() string {
	end := 0
	for end < len(p.rest) && !strings.HasPrefix(p.rest[end:], "--") {
		c := p.rest[end]
		if lower := c | 0x20; (lower < 'a' || lower > 'z') && (c < '0' || c > '9') && strings.IndexByte("_.+-", c) < 0 {
			break
		}
		end++
	}
	return p.advance(end)
}

func (p *luaParser) value(depth int) luaValue {
	const deepest, mostValues = 32, 200_000
	p.values++
	p.require(depth <= deepest && p.values <= mostValues)
	if p.take("{") {
		return luaValue{table: p.table(depth)}
	}
	if text, isLong := p.longString(); isLong {
		return luaValue{text: text}
	}
	if strings.HasPrefix(p.rest, `"`) || strings.HasPrefix(p.rest, "'") {
		return luaValue{text: p.quoted()}
	}
	if p.take("“") { // TextEdit curls the quotation marks that are typed.
		text, _, closed := strings.Cut(p.rest, "”")
		if p.require(closed && !strings.Contains(text, "\n")); !p.failed {
			p.advance(len(text + "”"))
		}
		return luaValue{text: text}
	}
	word := p.word()
	if word == "nil" {
		return luaValue{}
	}
	_, notNumber := strconv.ParseFloat(word, 64)
	p.require(notNumber == nil || word == "true" || word == "false")
	return luaValue{text: word}
}

func (p *luaParser) table(depth int) *luaTable {
	t := &luaTable{line: p.line, fields: map[string]luaValue{}}
	for places := 0; !p.failed && !p.take("}"); {
		key, keyed := p.key(depth)
		if !keyed {
			places++
			key = strconv.Itoa(places)
		}
		t.fields[key] = p.value(depth + 1)
		p.require(p.take(",") || p.take(";") || strings.HasPrefix(p.rest, "}"))
	}
	return t
}

// key takes `name =` or `[value] =`, if that is what comes next.
func (p *luaParser) key(depth int) (key string, keyed bool) {
	if !strings.HasPrefix(p.rest, "[[") && !strings.HasPrefix(p.rest, "[=") && p.take("[") {
		key = p.value(depth + 1).text
		p.require(p.take("]") && p.take("="))
		return key, true
	}
	before := *p
	if key = p.word(); key != "" && p.take("=") {
		return key, true
	}
	*p = before
	return "", false
}

// longString takes [[text]] or [==[text]==].
func (p *luaParser) longString() (text string, isLong bool) {
	after, opened := strings.CutPrefix(p.rest, "[")
	level := after[:len(after)-len(strings.TrimLeft(after, "="))]
	if !opened || !strings.HasPrefix(after[len(level):], "[") {
		return "", false
	}
	text, _, closed := strings.Cut(after[len(level)+1:], "]"+level+"]")
	if p.require(closed); closed {
		p.advance(len(text) + 2*(len(level)+2))
	}
	return strings.TrimPrefix(text, "\n"), true
}

func (p *luaParser) quoted() string {
	var text strings.Builder
	for quote := p.advance(1); !p.failed; {
		end := strings.IndexAny(p.rest, quote+"\\\n")
		if p.require(end >= 0 && p.rest[end] != '\n'); p.failed {
			break
		}
		if text.WriteString(p.advance(end)); p.advance(1) == quote {
			break
		}
		text.WriteByte(p.escaped())
	}
	return text.String()
}

// escaped takes what follows a backslash.
func (p *luaParser) escaped() byte {
	const letters, meanings = "abfnrtv\\\"'\n", "\a\b\f\n\r\t\v\\\"'\n"
	head := p.rest[:min(len(p.rest), 3)]
	digits, base := head[:len(head)-len(strings.TrimLeft(head, "0123456789"))], 10
	switch {
	case head != "" && strings.IndexByte(letters, head[0]) >= 0:
		return meanings[strings.Index(letters, p.advance(1))]
	case strings.HasPrefix(head, "x"):
		p.advance(1)
		digits, base = head[1:], 16
	}
	code, err := strconv.ParseUint(p.advance(len(digits)), base, 8)
	p.require(err == nil)
	return byte(code)
}
