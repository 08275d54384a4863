//go:build !reader

package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"strings"

	"readersync/internal/config"
	"readersync/internal/storage/layout"
)

func manualCommand() command {
	return command{
		name:    "manual",
		summary: "Print the manual page, for man.",
		example: "readersync manual | man -l -",
		define: func(a *app, _ *flag.FlagSet) action {
			return func(context.Context, []string) error {
				manual{a.stdout}.print()
				return nil
			}
		},
	}
}

// manual writes the help texts as roff.
type manual struct{ w io.Writer }

func (m manual) print() {
	fmt.Fprintf(m.w, ".TH READERSYNC 1 \"\" \"readersync %s\" \"User Commands\"\n.nh\n.ad l\n", version)
	m.section("NAME", "readersync - "+tagline)
	m.section("SYNOPSIS", mainUsage)
	m.section("DESCRIPTION", "readersync "+tagline+". "+startHere)
	m.section("OPTIONS", "Every command takes these, before or after its name.")
	m.flags(described(commonFlags()))
	for _, j := range jobs() {
		m.section(strings.ToUpper(j.title), "")
		for _, c := range j.commands {
			fmt.Fprintf(m.w, ".SS %s\n%s\n.PP\n.RS\n.nf\n%s\n.fi\n.RE\n", roff(c.usage()), roff(c.summary), roff(c.example))
			m.flags(c.flags())
		}
	}
	m.section("EXIT STATUS", "")
	for code, meaning := range exitMeanings() {
		m.item(fmt.Sprint(code), "", meaning)
	}
	m.section("FILES", "These lie in the library.")
	m.item(layout.OPML, "", "The catalogs and feeds to follow, and their attributes.")
	m.item(config.AddressList, "", "More of them, and articles and books to bring once: one address a line.")
	m.item(layout.StatusLog, "", "What the last sync did.")
	m.item(layout.Own, "", "The databases, unfinished downloads and the trash.")
	m.section("ENVIRONMENT", "HTTP_PROXY, HTTPS_PROXY and NO_PROXY are obeyed.")
}

// exitMeanings is indexed by exit code.
func exitMeanings() []string {
	return []string{
		exitDone:    "All done. Items may have been skipped, each with its reason.",
		exitNothing: "Nothing could be done: every source failed, or the storage did.",
		exitUsage:   "Wrong usage, or an OPML file that is missing or unusable.",
		exitPartial: "Some sources or items failed, and the rest were done.",
		exitLocked:  "Another pass holds the library.",
	}
}

func (m manual) section(title, text string) {
	fmt.Fprintf(m.w, ".SH %s\n", roff(title))
	if text != "" {
		fmt.Fprintln(m.w, roff(text))
	}
}

func (m manual) flags(flags []flagHelp) {
	for _, f := range flags {
		m.item("--"+f.name, f.value, f.usage)
	}
}

func (m manual) item(name, value, text string) {
	if value != "" {
		value = ` \fI` + roff(value) + `\fR`
	}
	fmt.Fprintf(m.w, ".TP\n\\fB%s\\fR%s\n%s\n", roff(name), value, roff(text))
}

// roff keeps a line's characters as they are typed, so that examples can be copied.
func roff(text string) string {
	text = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, `"`, `\(dq`, "`", `\(ga`, "~", `\(ti`, "^", `\(ha`).Replace(text)
	if strings.HasPrefix(text, ".") {
		return `\&` + text
	}
	return text
}
