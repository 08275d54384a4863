package feeds

import "strings"

const maxSteps = 16

// path is an expression in the subset of XPath that defaults use. It names
// elements, or with attr an attribute of theirs, or with value their value.
type path struct {
	steps []step
	attr  string
	value bool
}

// step goes to the parent (".."), or to the children that have a name and certain attributes.
type step struct {
	name  string
	tests []attrTest
}

type attrTest struct{ name, value string }

func parsePath(expression string) (p path, ok bool) {
	rest := strings.TrimSpace(expression)
	for len(p.steps) < maxSteps {
		end := strings.IndexAny(rest+"/", "/[")
		name := strings.ToLower(strings.TrimSpace(rest[:end]))
		rest = rest[end:]
		if attr, isAttr := strings.CutPrefix(name, "@"); isAttr {
			p.attr = attr
			return p, rest == "" && isPathName(attr)
		}
		if name == "node()" {
			p.value = true
			return p, rest == ""
		}
		s := step{name: strings.TrimPrefix(name, "ibl:")}
		for ok = isPathName(name); ok && strings.HasPrefix(rest, "[") && len(s.tests) < maxSteps; {
			var test attrTest
			test, rest, ok = cutAttrTest(rest[1:])
			s.tests = append(s.tests, test)
		}
		if s.name != "." {
			p.steps = append(p.steps, s)
		}
		if !ok || !strings.HasPrefix(rest, "/") {
			return p, ok && rest == ""
		}
		rest = rest[1:]
	}
	return p, false
}

func isPathName(name string) bool {
	return name != "" && len(name) <= maxName && !strings.ContainsAny(name, "@[]()*|='\" ")
}

// cutAttrTest reads "@name='value']".
func cutAttrTest(text string) (test attrTest, rest string, ok bool) {
	name, rest, _ := strings.Cut(text, "=")
	name, isAttr := strings.CutPrefix(strings.TrimSpace(name), "@")
	rest = strings.TrimSpace(rest)
	if !isAttr || !isPathName(name) || rest == "" || rest[0] != '\'' && rest[0] != '"' {
		return test, "", false
	}
	value, rest, _ := strings.Cut(rest[1:], rest[:1])
	rest, ok = strings.CutPrefix(strings.TrimSpace(rest), "]")
	return attrTest{strings.ToLower(name), value}, strings.TrimSpace(rest), ok
}

func (s step) matches(n *node) bool {
	for _, test := range s.tests {
		if value := n.attr(test.name); value != test.value && (test.name != "rel" || !strings.EqualFold(value, test.value)) {
			return false
		}
	}
	return true
}
