package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"readersync/cmd/readersync/internal/setup"
	"readersync/internal/plain"
)

// setupCommands edit and check what the owner follows.
func setupCommands() []command {
	return []command{uiCommand(), addCommand(), removeCommand(), importCommand(), exportCommand(), checkCommand()}
}

func addCommand() command {
	return command{
		name:    "add",
		args:    "URL|NAME",
		summary: "Follow a catalog, a feed or a site; or change the source of this name.",
		example: `readersync add https://books.example.org/opds --name Home --path "Shelves/To read"`,
		minArgs: 1, maxArgs: 1,
		define: func(a *app, flags *flag.FlagSet) action {
			var draft setup.Draft
			attribute := func(name, usage string) {
				flags.Func(name, usage, func(value string) error {
					draft = draft.With(name, value)
					return nil
				})
			}
			flags.StringVar(&draft.Name, "name", "", "the source's `NAME` (default: its own title)")
			flags.StringVar(&draft.Folder, "folder", "", "put it in the folder of this `NAME`, whose feeds make one edition")
			attribute("path", "the `TITLES` to follow down a catalog, joined by /")
			attribute("user", "log in as `NAME`, or NAME:PASSWORD")
			attribute("password", "the `PASSWORD` for --user (default: ask on a terminal)")
			var settings []string
			flags.Func("set", "give it any attribute, as `NAME=VALUE`; may be repeated", func(setting string) error {
				settings = append(settings, setting)
				return nil
			})
			address := flags.String("address", "", "move the named source to this `URL`, with its history")
			offline := flags.Bool("offline", false, "add the address as it is, without asking its server")
			return func(ctx context.Context, args []string) error {
				if user, password := splitLogin(draft.Attributes["user"], draft.Attributes["password"]); password != "" && user != draft.Attributes["user"] {
					draft = draft.With("user", user).With("password", password)
				}
				for _, setting := range settings {
					name, value, ok := strings.Cut(setting, "=")
					if !ok {
						return usageErrorf("--set takes a name and a value; write it as --set limit=20")
					}
					draft = draft.With(name, value)
				}
				draft.URL = args[0]
				return a.add(ctx, draft, *address, *offline)
			}
		},
	}
}

func (a *app) add(ctx context.Context, draft setup.Draft, address string, offline bool) error {
	editor, err := a.editorWithWarning()
	if err != nil {
		return err
	}
	draft, done, err := a.addNamed(ctx, editor, draft, address)
	if done || err != nil {
		return err
	}
	if isListFile(draft.URL) {
		return usageErrorf("%q is a file, not an address; take in its list with readersync import", draft.URL)
	}
	if !offline {
		if draft, err = a.completeDraft(ctx, editor, draft); err != nil {
			return err
		}
		if draft, err = a.offerOwnAddress(ctx, editor, draft); err != nil {
			return err
		}
	}
	added, err := editor.Add(ctx, draft)
	switch {
	case err != nil:
		return err
	case !added.Existed:
		a.say(`Added the %s "%s" to %s.`, kindWord(draft.Kind), added.Name, added.File)
	case len(draft.Attributes) > 0:
		a.say(`"%s" is already in %s, and now has the attributes given.`, added.Name, added.File)
	default:
		a.say(`"%s" is already in %s.`, added.Name, added.File)
	}
	if added.Zone != "" {
		a.say("The reader keeps no time zone, so the file now names this PC's, %s.", added.Zone)
	}
	a.warnOfLoopback(editor, draft, added.Name)
	return nil
}

// isListFile reports whether a word is a file of a kind that import takes, and not a host that a file happens to be named for.
func isListFile(typed string) bool {
	info, err := os.Stat(typed)
	return err == nil && info.Mode().IsRegular() &&
		slices.Contains([]string{".opml", ".xml", ".txt", ".csv", ".url", ".webloc", ".lua"}, strings.ToLower(filepath.Ext(typed)))
}

func kindWord(kind setup.SourceKind) string {
	switch kind {
	case setup.CatalogSource:
		return "catalog"
	case setup.FeedSource:
		return "feed"
	case setup.ListSource:
		return "list"
	}
	return "source"
}

// completeDraft probes until nothing is left to ask.
func (a *app) completeDraft(ctx context.Context, editor *setup.Editor, draft setup.Draft) (setup.Draft, error) {
	const mostLogins = 3
	ask, isTerminal := a.questions(ctx)
	for logins := 0; ; {
		finding, err := editor.Probe(ctx, draft)
		switch draft = finding.Draft; {
		case err != nil:
		case finding.Login != nil && !isTerminal && draft.Attributes["user"] == "":
			err = fmt.Errorf("%w (with --user and --password, or --password-file)", finding.Login)
		case finding.Login != nil && (!isTerminal || logins == mostLogins):
			err = finding.Login
		case finding.Login != nil:
			draft, err = ask.login(draft, logins)
			logins++
		case len(finding.Links) > 0 && isTerminal:
			draft, err = ask.link(finding.Links)
		case len(finding.Links) > 0:
			draft = finding.Links[0]
			fmt.Fprintf(a.stderr, "The page links %d sources; taking the first, %s.\n", len(finding.Links), linkLabel(draft))
		case len(finding.Shelves) > 0 && isTerminal:
			draft, err = ask.shelf(editor, draft, finding.Shelves)
		case len(finding.Shelves) > 0:
			err = errors.New(`the catalog has no shelf and no list of new books; give --path one of "` + strings.Join(finding.Shelves, `", "`) + `"`)
		default:
			return draft, nil
		}
		if err != nil {
			return draft, err
		}
	}
}

func linkLabel(link setup.Draft) string {
	return fmt.Sprintf("%s (%s)", plain.Line(cmp.Or(link.Title, "untitled")), kindWord(link.Kind))
}
