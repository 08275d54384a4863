package main

import (
	"context"
	"flag"
	"io"
	"strings"
	"unicode/utf8"

	"readersync/internal/config"
	"readersync/internal/config/addresses"
	"readersync/internal/storage/safefile"
)

// definePasswordFile gives every command with --password a way to keep it out of the process list.
func definePasswordFile(flags *flag.FlagSet) {
	if flags.Lookup("password") != nil {
		flags.String("password-file", "", "read the password from the first line of `FILE`, or of standard input for -")
	}
}

// readPasswordFile turns --password-file into --password.
func (a *app) readPasswordFile(ctx context.Context, flags *flag.FlagSet) error {
	given := map[string]string{}
	flags.Visit(func(f *flag.Flag) { given[f.Name] = f.Value.String() })
	path, wanted := given["password-file"]
	if !wanted {
		return nil
	}
	if _, both := given["password"]; both {
		return usageErrorf("--password and --password-file both give the password; leave one out")
	}
	password, err := a.firstLine(ctx, path)
	switch {
	case err != nil:
		return usageError{err}
	case password == "":
		return usageErrorf("--password-file gave no password; put it on the first line")
	}
	return flags.Set("password", password)
}

func (a *app) firstLine(ctx context.Context, path string) (string, error) {
	const longest = 4096
	if ask, isTerminal := a.questions(ctx); path == "-" && isTerminal {
		return ask.ask("Password: ", true)
	}
	file, name, err := a.openInput(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, longest))
	if err != nil {
		return "", safefile.Describe(name, err)
	}
	text := strings.TrimPrefix(string(data), "\ufeff")
	// UTF-8 is taken as it is, as mending it could spoil a password. Notepad, TextEdit and PowerShell also write other forms.
	if !utf8.ValidString(text) || strings.Contains(text, "\x00") || addresses.IsRTF(data) {
		if text, err = addresses.Text(data); err != nil {
			return "", config.Unusable(name, err)
		}
	}
	return text[:strings.IndexAny(text+"\n", "\r\n")], nil
}

// splitLogin reads --user NAME:PASSWORD, unless the password is given apart.
func splitLogin(user, password string) (string, string) {
	if password == "" {
		user, password, _ = strings.Cut(user, ":")
	}
	return user, password
}
