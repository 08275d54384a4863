package ui

import (
	"cmp"
	"errors"
	"iter"
	"slices"

	"readersync/agent"
	"readersync/cmd/readersync/internal/setup"
	"readersync/internal/config/opml"
)

// optionsForm edits a source, an edition or, with the zero target, the defaults.
type optionsForm struct {
	target  setup.Target
	address string
	// Save and Remove are the addresses to post to.
	Save, Remove string
	// Title is the stored name, "" for the defaults, and Name is its control.
	Title string
	Name  field
	// Address is a source's, and AddressError says why a new one was not taken.
	Address      addressField
	AddressError string
	IsEdition    bool
	Sections     []section
	Error        string
}

func (f *optionsForm) fields() iter.Seq2[*section, *field] {
	return func(yield func(*section, *field) bool) {
		for i := range f.Sections {
			for j := range f.Sections[i].Fields {
				if !yield(&f.Sections[i], &f.Sections[i].Fields[j]) {
					return
				}
			}
		}
	}
}

func (v *visit) target() setup.Target {
	// A problem in the file names a source or a folder without saying which.
	return setup.Target{Source: v.query("source"), Folder: cmp.Or(v.query("edition"), v.query("source"))}
}

func (v *visit) readForm() (*optionsForm, error) {
	target := v.target()
	stored, err := v.editor.Attributes(v.ctx, target)
	if err != nil {
		return nil, err
	}
	info, _, err := v.engine.Device(v.ctx)
	if err != nil {
		return nil, err
	}
	form := &optionsForm{target: target, Save: "options?" + v.r.URL.RawQuery, Remove: "remove?" + v.r.URL.RawQuery, Title: v.content(target.Folder), IsEdition: target.Source == "" && target.Folder != ""}
	applies := scope{books: !form.IsEdition, news: true, oneServer: target.Source != "", reader: target == setup.Target{}, device: info.Kind}
	if source, listed := v.source(target.Source); listed {
		status, err := v.engine.Status(v.ctx)
		if i := slices.IndexFunc(status.Sources, func(s agent.SourceStatus) bool { return s.ID == source.ID }); err == nil && i >= 0 {
			applies.books = isCatalog(source, status.Sources[i])
			applies.news = !applies.books
		}
		form.Title, form.Address, form.address = source.Name, v.addressField(source.Access.URL), source.Access.URL
	}
	form.Name, form.Sections = field{Name: "title", Label: "Name", Value: form.Title}, sectionsFor(applies)
	for section, f := range form.fields() {
		value, isStored := stored[f.Name]
		f.fill(v.clean(value))
		if f.Stored = isStored; isStored {
			section.Folded = false
		}
	}
	return form, nil
}

func (v *visit) optionsPage() error {
	form, err := v.readForm()
	if err != nil {
		return err
	}
	return v.showOptions(form)
}

func (v *visit) showOptions(form *optionsForm) error {
	page := screen{Template: "options", Title: form.Title, Status: v.formStatus(), Body: form}
	if form.Title == "" {
		page.Title, page.Tab = "Settings", "settings"
	}
	return v.show(page)
}

var errMarked = errors.New("nothing was saved; mend what is marked below, and type any new password again")

// changes compares what was posted with what was shown, so that a field that
// was left alone, an empty password above all, leaves the file alone.
func (v *visit) changes(form *optionsForm) (set map[string]string, unset []string, err error) {
	set = map[string]string{}
	for section, f := range form.fields() {
		value := v.posted(f.Name)
		if f.Secret {
			value = v.r.PostFormValue(f.Name) // Spaces count.
		}
		switch {
		case f.Secret && value == "" && v.posted("forget-"+f.Name) != "":
			unset = append(unset, f.Name)
		case !v.r.PostForm.Has(f.Name), value == f.Value:
			continue
		case value == "":
			unset = append(unset, f.Name)
		default:
			set[f.Name] = value
			if wrong := v.editor.CheckAttribute(form.target, f.Name, value); wrong != nil {
				f.Error = v.explainField(f.Name, wrong)
				section.Folded, err = false, errMarked
			}
		}
		if !f.Secret {
			f.fill(value)
		}
	}
	return set, unset, err
}

func (v *visit) saveOptions() error {
	form, err := v.readForm()
	if err != nil {
		return err
	}
	set, unset, err := v.changes(form)
	if form.Title != "" && v.r.PostForm.Has("title") {
		form.Name.Value = v.posted("title")
	}
	address := form.address
	if form.address != "" && v.r.PostForm.Has("url") {
		var wrong error
		if address, wrong = v.checkAddress(form); wrong != nil {
			form.AddressError, err = v.explain(wrong), errMarked
		}
	}
	renamed := form.Name.Value != form.Title
	if err == nil && renamed && address != form.address {
		form.Name.Error, err = "A source is known by its name when its address changes. Save the new address and sync, and then rename it.", errMarked
	}
	if err == nil && renamed {
		if wrong := v.rename(form); wrong != nil {
			form.Name.Error, err = v.explain(wrong), errMarked
		}
	}
	if err == nil && address != form.address {
		err = v.move(form, address)
	}
	if err == nil && len(set)+len(unset) > 0 {
		err = v.editor.SetAttributes(v.ctx, form.target, set, unset)
	}
	if err != nil {
		form.Error = v.explain(err)
		return v.showOptions(form)
	}
	if form.IsEdition {
		return v.goTo("editions", "Saved.")
	}
	return v.goTo("", "Saved.")
}

// checkAddress returns the posted address, and keeps it in the form.
func (v *visit) checkAddress(form *optionsForm) (string, error) {
	address, err := v.postedAddress()
	if err == nil {
		form.Address = v.addressField(address)
		_, err = opml.ParseURL(address)
	}
	return address, err
}

// move keeps the form's target on the same outline, whose id changes with its address.
func (v *visit) move(form *optionsForm, address string) error {
	before, _ := v.source(form.target.Source)
	if err := v.editor.SetAddress(v.ctx, before.ID, address); err != nil {
		form.AddressError = v.explain(err)
		return errMarked
	}
	after, err := v.editor.Sources(v.ctx)
	for _, source := range after {
		if _, known := v.source(source.ID); !known {
			form.target.Source = source.ID
		}
	}
	return err
}

// rename keeps the form's target on the same outline.
func (v *visit) rename(form *optionsForm) error {
	name := form.Name.Value
	if err := v.editor.Rename(v.ctx, form.target, name); err != nil {
		return err
	}
	if _, byID := v.source(form.target.Source); !byID && !form.IsEdition {
		form.target.Source = name
	}
	form.target.Folder = name
	return nil
}

func (v *visit) remove() error {
	removed, err := v.editor.Remove(v.ctx, v.target())
	if err != nil {
		return err
	}
	return v.goTo("", "Removed "+quoted(removed[0].Name)+". What it brought stays on the reader.")
}
