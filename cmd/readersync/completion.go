//go:build !reader

package main

import (
	"context"
	"embed"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"

	"readersync/internal/config/opml"
	"readersync/internal/plain"
)

// The scripts only pass a command line to completeCommand, so they hold for any version.
//
//go:embed completions
var completionScripts embed.FS

const completeCommand = "__complete"

// shellCommands serve a PC's shell.
func shellCommands() []command { return []command{manualCommand(), completionCommand()} }

// answerShell reports whether a completion script is asking, and if so answers it.
func (a *app) answerShell(ctx context.Context, args []string) bool {
	asked := len(args) > 0 && args[0] == completeCommand
	if asked {
		a.complete(ctx, args[1:])
	}
	return asked
}

func completionCommand() command {
	return command{
		name: "completion", args: "bash|zsh|fish", minArgs: 1, maxArgs: 1,
		summary: "Print the script with which a shell completes commands, flags and names.",
		example: "readersync completion bash > ~/.local/share/bash-completion/completions/readersync",
		define: func(a *app, _ *flag.FlagSet) action {
			return func(_ context.Context, args []string) error {
				script, err := completionScripts.ReadFile("completions/" + args[0])
				if err != nil {
					return usageErrorf("there is no completion for %q; name bash, zsh or fish", args[0])
				}
				_, err = a.stdout.Write(script)
				return err
			}
		},
	}
}

// offer is what may stand at a place on the command line.
type offer struct {
	kind    string // "files", "folders", or else only the choices.
	choices []choice
}

type choice struct{ word, description string }

func wordsOffer(words []string) offer {
	o := offer{}
	for _, word := range words {
		o.choices = append(o.choices, choice{word: word})
	}
	return o
}

// complete prints the kind of offer for the last word, and then each choice that fits it.
func (a *app) complete(ctx context.Context, raw []string) {
	words := splitWords(raw)
	typed := words[len(words)-1]
	o := a.offerAfter(ctx, words[:len(words)-1], typed)
	fmt.Fprintln(a.stdout, o.kind)
	for _, c := range o.choices {
		if strings.HasPrefix(strings.ToLower(c.word), strings.ToLower(typed)) {
			fmt.Fprintf(a.stdout, "%s\t%s\n", plain.Line(c.word), c.description)
		}
	}
}

// splitWords takes off the shell's quoting, and makes two words of --flag=value, which bash gives as three.
func splitWords(raw []string) (words []string) {
	for i, word := range raw {
		switch name, value, joined := strings.Cut(word, "="); {
		case word == "=" && i == len(raw)-1:
			words = append(words, "")
		case word == "=":
		case joined && strings.HasPrefix(word, "--"):
			words = append(words, name, unquote(value))
		default:
			words = append(words, unquote(word))
		}
	}
	if words == nil {
		return []string{""}
	}
	return words
}

func unquote(word string) string {
	if rest, inHome := strings.CutPrefix(word, "~/"); inHome {
		home, _ := os.UserHomeDir()
		return home + "/" + unquote(rest)
	}
	var text strings.Builder
	quote, escaped := rune(0), false
	for _, r := range word {
		switch {
		case escaped:
			text.WriteRune(r)
			escaped = false
		case r == '\\' && quote != '\'':
			escaped = true
		case r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote = r
		default:
			text.WriteRune(r)
		}
	}
	return text.String()
}

func (a *app) offerAfter(ctx context.Context, before []string, typed string) offer {
	common := newFlagSet("")
	a.defineCommonFlags(common)
	flags := described(common)
	var c command
	var args []string
	for i := 0; i < len(before); i++ {
		at := slices.IndexFunc(flags, func(f flagHelp) bool { return "--"+f.name == before[i] && f.value != "" })
		switch {
		case at >= 0 && i == len(before)-1:
			return flags[at].offer()
		case at >= 0:
			i++
			_ = common.Set(flags[at].name, before[i]) // Only the common flags bear on the names.
		case strings.HasPrefix(before[i], "-"):
		case c.name != "":
			args = append(args, before[i])
		default:
			var found bool
			if c, found = commandNamed(before[i]); found {
				flags = append(c.flags(), flags...)
			} else if before[i] != "help" {
				return offer{}
			}
		}
	}
	var o offer
	switch {
	case strings.HasPrefix(typed, "-"):
		for _, f := range append(flags, flagHelp{name: "help", usage: "show the flags and an example"}) {
			o.choices = append(o.choices, choice{"--" + f.name, f.usage})
		}
	case c.name == "":
		for _, c := range commands() {
			o.choices = append(o.choices, choice{c.name, c.summary})
		}
	case len(args) < c.maxArgs:
		return a.argumentOffer(ctx, c, len(args))
	}
	return o
}

// offer follows the flag's help text.
func (f flagHelp) offer() offer {
	switch _, listed, _ := strings.Cut(f.usage, ": "); f.value {
	case "FILE":
		return offer{kind: "files"}
	case "DIR":
		return offer{kind: "folders"}
	case "KIND", "FORMAT":
		listed, _, _ = strings.Cut(listed, " (")
		return wordsOffer(strings.Fields(strings.NewReplacer(",", " ", " or ", " ").Replace(listed)))
	case "NAME=VALUE":
		return wordsOffer(slices.DeleteFunc(opml.SettingNames(), opml.IsDeviceSetting))
	}
	return offer{}
}

// argumentOffer follows the command's usage line.
func (a *app) argumentOffer(ctx context.Context, c command, index int) offer {
	shown := strings.Fields(c.args)
	switch arg := shown[min(index, len(shown)-1)]; {
	case strings.Contains(arg, "FILE"):
		return offer{kind: "files"}
	case c.words() != nil:
		return wordsOffer(c.words())
	case !strings.Contains(arg, "NAME"), c.name == "restore":
		return offer{}
	}
	a.quiet = true
	editor, err := a.editor()
	if err != nil {
		return offer{}
	}
	sources, _ := editor.Sources(ctx)
	var names []string
	for _, source := range sources {
		names = append(names, source.Name, source.Edition)
	}
	slices.Sort(names)
	return wordsOffer(slices.Compact(names))
}
