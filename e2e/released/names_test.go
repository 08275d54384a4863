package released_test

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

// goFacts lists what another program can name in the top-level packages.
func goFacts(t *testing.T, root string) (facts []string) {
	packages := []string{"readersync/agent", "readersync/shelf", "readersync/devices", "readersync/opds", "readersync/feeds"}
	list := exec.Command("go", append([]string{"list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}"}, packages...)...)
	list.Dir, list.Stderr = root, os.Stderr
	output, err := list.Output()
	testkit.Must(t, err)
	compiled := map[string]string{}
	for line := range strings.Lines(string(output)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		compiled[path] = file
	}
	imports := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	for _, path := range packages {
		p, err := imports.Import(path)
		testkit.Must(t, err)
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				for _, fact := range objectFacts(object) {
					facts = append(facts, "go "+p.Name()+"."+name+fact)
				}
			}
		}
	}
	return facts
}

func objectFacts(object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{" const " + spell(object.Type()) + " = " + object.Val().ExactString()}
	case *types.TypeName:
		return typeFacts(object.Type())
	}
	return []string{" " + spell(object.Type())}
}

func typeFacts(t types.Type) (facts []string) {
	if types.Comparable(t) {
		facts = append(facts, " is comparable")
	}
	switch inner := t.Underlying().(type) {
	case *types.Struct:
		facts = append(append(facts, " struct"), fieldFacts(inner)...)
	case *types.Interface:
		// On one line, because a new method breaks other programs' types.
		var names []string
		for method := range inner.Methods() {
			names = append(names, method.Name())
		}
		facts = append(facts, " interface of "+strings.Join(names, ", "))
	default:
		facts = append(facts, " "+spell(inner))
	}
	for receiver, of := range map[string]types.Type{"value": t, "pointer": types.NewPointer(t)} {
		for method := range types.NewMethodSet(of).Methods() {
			if method.Obj().Exported() {
				facts = append(facts, fmt.Sprintf(".%s of a %s %s", method.Obj().Name(), receiver, spell(method.Type())))
			}
		}
	}
	return facts
}

func fieldFacts(s *types.Struct) (facts []string) {
	for field := range s.Fields() {
		if field.Exported() {
			facts = append(facts, "."+field.Name()+" "+spell(field.Type()))
		}
		if embedded, ok := field.Type().Underlying().(*types.Struct); ok && field.Embedded() {
			facts = append(facts, fieldFacts(embedded)...)
		}
	}
	return facts
}

// spell leaves out what no program can depend on: parameters' names, and the paths of internal packages.
func spell(t types.Type) string {
	signature, isFunc := t.(*types.Signature)
	if !isFunc {
		return types.TypeString(t, (*types.Package).Name)
	}
	spellAll := func(tuple *types.Tuple) string {
		var all []string
		for v := range tuple.Variables() {
			all = append(all, spell(v.Type()))
		}
		return "(" + strings.Join(all, ", ") + ")"
	}
	if signature.Variadic() {
		return "variadic func" + spellAll(signature.Params()) + " " + spellAll(signature.Results())
	}
	return "func" + spellAll(signature.Params()) + " " + spellAll(signature.Results())
}
