package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"golang.org/x/term"

	"readersync/cmd/readersync/internal/setup"
	"readersync/internal/plain"
)

// questions asks the person at the terminal, for the length of one command.
type questions struct {
	ctx      context.Context
	terminal int
	in       *bufio.Reader
	out      io.Writer
}

func (a *app) questions(ctx context.Context) (q questions, isTerminal bool) {
	q = questions{ctx: ctx, terminal: int(a.stdin.Fd()), in: bufio.NewReader(a.stdin), out: a.stderr}
	return q, term.IsTerminal(q.terminal)
}

var errNoAnswer = errors.New("there was no answer, so nothing was done; run the command again")

// ask waits for an answer or for Ctrl-C, and leaves the terminal as it found it.
func (q questions) ask(prompt string, hidden bool) (string, error) {
	state, err := term.GetState(q.terminal)
	if err != nil {
		return "", errNoAnswer
	}
	defer func() { _ = term.Restore(q.terminal, state) }()
	fmt.Fprint(q.out, prompt)
	answers := make(chan string, 1)
	go func() {
		defer close(answers)
		if !hidden {
			if line, err := q.in.ReadString('\n'); err == nil {
				answers <- strings.TrimSpace(line)
			}
		} else if line, err := term.ReadPassword(q.terminal); err == nil {
			answers <- string(line)
		}
	}()
	var answer string
	var answered bool
	select {
	case answer, answered = <-answers:
	case <-q.ctx.Done():
	}
	if hidden || !answered {
		fmt.Fprintln(q.out)
	}
	if !answered {
		return "", errNoAnswer
	}
	return answer, nil
}

func (q questions) login(draft setup.Draft, attempt int) (setup.Draft, error) {
	user := draft.Attributes["user"]
	refused := attempt > 0 || draft.Attributes["password"] != ""
	if refused {
		fmt.Fprintln(q.out, "The server refused that login.")
	} else {
		fmt.Fprintln(q.out, "The server asks for a login. It will be kept in the OPML file as plain text.")
	}
	if user == "" || refused {
		prompt := "User: "
		if user != "" {
			prompt = "User [" + plain.Line(user) + "]: "
		}
		typed, err := q.ask(prompt, false)
		if err != nil {
			return draft, err
		}
		user = cmp.Or(typed, user)
	}
	password, err := q.ask("Password: ", true)
	return draft.With("user", user).With("password", password), err
}

// choose returns the index of one of the options.
func (q questions) choose(heading string, options []string) (int, error) {
	fmt.Fprintln(q.out, plain.Line(heading))
	for i, option := range options {
		fmt.Fprintf(q.out, "%3d  %s\n", i+1, plain.Line(option))
	}
	for {
		answer, err := q.ask(fmt.Sprintf("Choose 1 to %d: ", len(options)), false)
		if err != nil {
			return 0, err
		}
		if n, err := strconv.Atoi(answer); err == nil && n >= 1 && n <= len(options) {
			return n - 1, nil
		}
	}
}

func (q questions) link(links []setup.Draft) (setup.Draft, error) {
	var labels []string
	for _, link := range links {
		labels = append(labels, linkLabel(link))
	}
	chosen, err := q.choose("The page links these:", labels)
	return links[chosen], err
}

// shelf goes down a catalog's folders until a list of books, or a whole folder, is chosen.
func (q questions) shelf(editor *setup.Editor, draft setup.Draft, shelves []string) (setup.Draft, error) {
	chosen, err := q.choose("Which part of the catalog should be synced?", shelves)
	for path := shelves[chosen]; err == nil; path += "/" + shelves[chosen] {
		draft = draft.With("path", path)
		if shelves, err = editor.Shelves(q.ctx, draft); err != nil || len(shelves) == 0 {
			break
		}
		if chosen, err = q.choose("In "+path+":", append(shelves, "(all of these)")); chosen == len(shelves) {
			break
		}
	}
	return draft, err
}
