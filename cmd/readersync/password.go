package main

import (
	"bytes"
	"context"
	"flag"
	"io"
	"strings"

	"readersync/internal/scan/textenc"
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
	// PowerShell and Notepad may write UTF-16. Other bytes are taken as they are, with no guess.
	if bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff")) {
		data, _ = io.ReadAll(textenc.NewReader(bytes.NewReader(data), ""))
	}
	line, _, _ := strings.Cut(strings.TrimPrefix(string(data), "\ufeff"), "\n")
	return strings.TrimSuffix(line, "\r"), nil
}
