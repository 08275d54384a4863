package ui

import (
	"cmp"
	"slices"

	"readersync/cmd/readersync/internal/setup"
	"readersync/devices"
	"readersync/internal/config"
	"readersync/internal/ebook/format"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
)

const (
	usualPaperName = "The Morning Paper"
	usualPaperTime = "06:30"
)

// offer is a setting that most owners of this reader want, and one click sets for all sources.
type offer struct{ Text, Button, Attribute, Value string }

// offers ends each once its attribute has been given any value.
func (v *visit) offers(info devices.Info, hasBooks bool) []offer {
	var all []offer
	if hasBooks && info.Kind == devices.Kobo && info.Formats[0] == format.KEPUB {
		all = append(all, offer{"EPUBs can arrive as KEPUB, Kobo's own format, with its reading statistics and footnotes.", "Convert to KEPUB", "convert", "always"})
	}
	if info.Kind == devices.Kindle && slices.ContainsFunc(v.sources, func(s config.Source) bool { return len(s.At) > 0 }) {
		all = append(all, offer{"The Kindle can wake by itself to fetch the paper, up to four times a day.", "Wake for the paper", "wake", "true"})
	}
	if len(all) == 0 {
		return nil
	}
	set, err := v.editor.Attributes(v.ctx, setup.Target{})
	return slices.DeleteFunc(all, func(o offer) bool { return err != nil || set[o.Attribute] != "" })
}

// paperForm puts all feeds into one paper.
type paperForm struct {
	Feeds           int
	Name, At, Error string
	// Done is set when they are in one already, which has a time.
	Done bool
}

func (v *visit) paperForm(feeds []config.Source) paperForm {
	form := paperForm{Feeds: len(feeds), Name: usualPaperName, At: usualPaperTime}
	for _, feed := range feeds {
		if folder := v.folderOf(feed); folder != "" {
			stored, _ := v.editor.Attributes(v.ctx, setup.Target{Folder: folder}) // Without them, the usual time is shown.
			form.Name, form.At = folder, cmp.Or(stored["at"], form.At)
			form.Done = stored["at"] != "" && !slices.ContainsFunc(feeds, func(other config.Source) bool { return other.Edition != folder })
			break
		}
	}
	return form
}

func (v *visit) makePaper() error {
	name, at := v.posted("paper"), v.posted("at")
	feeds, err := v.editor.OnePaper(v.ctx, name, at)
	if err != nil {
		return v.showEditions(nil, &paperForm{Name: name, At: at, Error: v.explainField("at", err)})
	}
	return v.goTo("", quoted(name)+" has "+plain.Count(feeds, "feed")+", and comes out at "+at+".")
}

// loopbackView is a source that only this PC can reach.
type loopbackView struct{ ID, Name, Text, Offered string }

func (v *visit) loopbackView(l setup.Loopback) loopbackView {
	return loopbackView{ID: l.ID, Name: v.content(l.Name), Offered: l.Offered, Text: v.advise(l.Warning().Error(), advice.Of(l.Warning()))}
}

// useOwnAddress moves a source from loopback to this PC's address on the network.
func (v *visit) useOwnAddress() error {
	all := v.editor.Loopbacks(v.ctx)
	i := slices.IndexFunc(all, func(l setup.Loopback) bool { return l.ID == v.posted("source") && l.Offered != "" })
	if i < 0 {
		return errForgotten
	}
	if err := v.editor.SetHost(v.ctx, all[i].ID, all[i].Offered); err != nil {
		return err
	}
	return v.goTo("", quoted(all[i].Name)+" is now at "+all[i].Offered+", and keeps its books. Choose Sync now to check that the server answers there.")
}
