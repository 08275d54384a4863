package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"strings"

	"readersync/cmd/readersync/internal/preview"
	"readersync/internal/plain"
	"readersync/internal/web"
	"readersync/opds"
)

func browseCommand() command {
	return command{
		name: "browse", args: "URL|NAME", minArgs: 1, maxArgs: 1,
		summary: "List a catalog's folders, facets and books.",
		example: `readersync browse --path "By Tags" https://books.example.org/opds`,
		define: func(a *app, flags *flag.FlagSet) action {
			b := a.newBrowser(flags)
			return func(ctx context.Context, args []string) error { return b.show(ctx, args[0]) }
		},
	}
}

// browser holds the flags that browse and search share.
type browser struct {
	*app
	access    web.Access
	selection opds.Selection
	page      int
	asJSON    bool
}

func (a *app) newBrowser(flags *flag.FlagSet) *browser {
	b := &browser{app: a}
	flags.StringVar(&b.selection.Path, "path", "", "`TITLES` to follow down the catalog, joined by /")
	flags.IntVar(&b.page, "page", 1, "show page `N` of a long list")
	flags.StringVar(&b.access.User, "user", "", "log in as `NAME`, or NAME:PASSWORD")
	flags.StringVar(&b.access.Password, "password", "", "the `PASSWORD` for --user")
	flags.StringVar(&b.access.Token, "token", "", "log in with a bearer `TOKEN`")
	flags.StringVar(&b.access.Header, "header", "", "send a `HEADER`, such as \"X-API-Key: KEY\"")
	flags.StringVar(&b.access.Pin, "pin", "", "trust the certificate with this SHA-256 `FINGERPRINT`")
	flags.BoolVar(&b.asJSON, "json", false, "print the page as JSON")
	return b
}

func (b *browser) show(ctx context.Context, address string) error {
	if b.page < 1 {
		return usageErrorf("--page takes a number from 1 up")
	}
	b.access.URL = address
	b.access.User, b.access.Password = splitLogin(b.access.User, b.access.Password)
	if err := b.useNamedSource(ctx); err != nil {
		return err
	}
	client := b.client()
	defer client.Close()
	listing, err := preview.ListCatalog(ctx, client, b.access, b.selection, b.page)
	if err != nil {
		return err
	}
	if b.asJSON {
		err = b.printJSON(listing)
	} else {
		printCatalog(b.stdout, listing)
	}
	for _, warning := range listing.Warnings {
		fmt.Fprintf(b.stderr, "readersync: %s\n", plain.Line(warning))
	}
	if err == nil && len(listing.Warnings) > 0 {
		return quietExit(exitPartial)
	}
	return err
}

// useNamedSource puts a source's address and login in the place of its name. Flags still count first.
func (b *browser) useNamedSource(ctx context.Context) error {
	if strings.Contains(b.access.URL, "://") && !strings.HasPrefix(b.access.URL, "file:") {
		return nil
	}
	editor, err := b.editor()
	if err != nil {
		return nil // With no library to look in, it can only be an address.
	}
	source, found, err := editor.Lookup(ctx, b.access.URL)
	if !found {
		return err
	}
	typed := b.access
	b.access = source.Access
	if typed.User != "" && typed.User != b.access.User {
		b.access.User, b.access.Password = typed.User, ""
	}
	b.access.Password, b.access.Token = cmp.Or(typed.Password, b.access.Password), cmp.Or(typed.Token, b.access.Token)
	b.access.Header, b.access.Pin = cmp.Or(typed.Header, b.access.Header), cmp.Or(typed.Pin, b.access.Pin)
	return nil
}

func printCatalog(w io.Writer, c preview.CatalogListing) {
	if c.Title != "" {
		fmt.Fprintln(w, plain.Line(c.Title))
	}
	printCatalogPart(w, "Folders", c.Folders, func(f preview.ListedFolder) string { return f.Title })
	printCatalogPart(w, "Facets", c.Facets, facetLine)
	printCatalogPart(w, "Books", c.Books, bookLine)
	var hints []string
	if len(c.Folders)+len(c.Books) == 0 {
		hints = append(hints, "Nothing is listed here.")
	}
	if c.Total > 0 {
		hints = append(hints, fmt.Sprintf("The whole list has %d.", c.Total))
	}
	if c.NextPage > 0 {
		hints = append(hints, fmt.Sprintf("For more, use --page %d.", c.NextPage))
	}
	if len(c.Folders) > 0 {
		hints = append(hints, fmt.Sprintf(`To open a folder, run the same command with, for example, --path %s.`, asArgument(c.Folders[0].Path, "TITLE")))
	}
	if len(hints) > 0 {
		fmt.Fprintf(w, "\n%s\n", strings.Join(hints, " "))
	}
}

func printCatalogPart[T any](w io.Writer, heading string, items []T, line func(T) string) {
	if len(items) > 0 {
		fmt.Fprintf(w, "\n%s\n", heading)
	}
	for _, item := range items {
		fmt.Fprintf(w, "  %s\n", plain.Line(line(item)))
	}
}

func facetLine(f preview.ListedFacet) string {
	line := strings.TrimPrefix(f.Group+"/"+f.Title, "/")
	switch {
	case f.Count > 0 && f.Active:
		return fmt.Sprintf("%s (%d, active)", line, f.Count)
	case f.Count > 0:
		return fmt.Sprintf("%s (%d)", line, f.Count)
	case f.Active:
		return line + " (active)"
	}
	return line
}

func bookLine(b preview.ListedBook) string {
	line := b.Title
	if len(b.Authors) > 0 {
		line += ", by " + strings.Join(b.Authors, ", ")
	}
	// The cause is enough here; sync gives the next step.
	cause, _, _ := strings.Cut(b.Unavailable, "; ")
	if note := strings.Join(b.Formats, ", ") + cause; note != "" {
		line += " [" + note + "]"
	}
	return line
}
