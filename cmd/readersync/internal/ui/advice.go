package ui

import (
	"strings"

	"readersync/internal/plain/advice"
)

// inOptions names a control on a source's Options, by its attribute.
func inOptions(attribute string) string {
	return quoted(labelOf(attribute)) + " in this source's Options"
}

// sourceStep words a next step by a source's controls, or returns "" if it is of another kind.
func sourceStep(step advice.Step) string {
	switch step.Kind {
	case advice.GiveLogin:
		return "enter " + quoted(labelOf("user")) + " and " + inOptions("password")
	case advice.GiveToken:
		return "enter " + quoted(labelOf("token")) + ", " + quoted(labelOf("header")) + " or " + inOptions("cookie")
	case advice.Pin:
		return "if you trust this server, enter this as its " + quoted(labelOf("pin")) + ": " + step.Value
	case advice.ChoosePath:
		return "choose Browse, open the list that you want, and choose Sync this"
	case advice.RaiseLimit:
		return "for more, enter all or a higher number under " + inOptions("limit")
	case advice.ConfirmRemoval:
		return "to confirm, enter " + step.Value + " under " + inOptions("confirmRemove")
	case advice.AllowBorrow:
		return "borrow it from the library, or choose Yes under " + inOptions("borrow")
	case advice.AllowSamples:
		return "to take it, choose Yes under " + inOptions("samples")
	case advice.ChooseFormats:
		return "change " + quoted(labelOf("formats")) + " or " + inOptions("convert")
	case advice.SelectText:
		return "name the article's element under " + inOptions("select") + ", or choose Never under " + quoted(labelOf("fulltext"))
	case advice.GiveCookie:
		return "if you can read the site in a browser, enter that browser's cookie under " + inOptions("cookie") +
			", or else choose Never under " + quoted(labelOf("fulltext"))
	}
	return ""
}

// ownStep words a next step by the page's controls, or returns "" if its own words name none of the terminal's.
func ownStep(step advice.Step) string {
	switch step.Kind {
	case advice.AddSource:
		return "add a catalog or a feed under Add"
	case advice.CheckName:
		return "it may have been renamed or removed, so look again under Sources"
	case advice.CheckAddress:
		return "check the address"
	case advice.AddAsFeed:
		return "paste it under Add, and choose Add"
	case advice.FetchInstead:
		return "if it is one article or one book, choose Bring it once"
	case advice.ImportInstead:
		return "save it as a file, and choose Import under Add"
	case advice.FreeRoom:
		return "delete some books, or lower " + quoted(labelOf("minFree")) + " under Settings"
	case advice.FetchAgain:
		return "to get the new one, delete yours on the reader, and choose Sync now"
	case advice.LookInTrash:
		return "it may have been put back already"
	case advice.SyncFromPC, advice.Jailbreak:
		return "use Sync now on this page instead, which fills its drive in the right formats"
	case advice.UseOwnAddress:
		if step.Value == "" {
			return "enter the server's address on your network under " + quoted("Address") + " in this source's Options"
		}
		return "on your network this PC is " + step.Value
	case advice.GetPackage:
		return "use a release's download for this PC, which does. Or run " + quoted(step.Value) +
			" in readersync's source folder, and start this page from there with " + quoted("readersync ui --package dist")
	}
	return sourceStep(step)
}

// onceStep is ownStep for an address that is brought once, and so has no Options.
func onceStep(step advice.Step) string {
	if step.Kind == advice.GiveLogin {
		return "enter it below"
	}
	if own := sourceStep(step); own != "" {
		return "this can be set for a source, so add it as one, and then: " + own
	}
	return ownStep(step)
}

// advise makes a problem stand alone, with the page's own words for its next step.
func (s *Server) advise(problem string, steps ...advice.Step) string {
	return s.reword(problem, ownStep, steps...)
}

func (s *Server) reword(problem string, words func(advice.Step) string, steps ...advice.Step) string {
	for _, step := range steps {
		if own := words(step); own != "" && step.Text != "" {
			problem = strings.Replace(problem, step.Text, own, 1)
		}
	}
	return s.sentence(problem)
}
