//go:build reader

package main

import "context"

// A reader has no man, and no shell that completes.

func shellCommands() []command { return nil }

func (*app) answerShell(context.Context, []string) bool { return false }
