// Command readersync brings OPDS books and news editions to an e-ink reader.
package main

import (
	"context"
	"io"
	"log"
	"os"
	"os/signal"
	"syscall"
	"time"
)

func main() {
	// net/http would log a server's stray bytes to the terminal.
	log.SetOutput(io.Discard)
	limitMemory()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	program := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, now: time.Now}
	code := program.main(ctx, os.Args[1:])
	stop()
	os.Exit(code)
}
