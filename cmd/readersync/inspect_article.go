package main

import (
	"bufio"
	"context"
	"fmt"
	"strings"

	"readersync/cmd/readersync/internal/preview"
	"readersync/internal/plain"
)

func (a *app) inspectArticle(ctx context.Context, target string, selectors preview.Selectors, asJSON bool) error {
	client := a.client()
	defer client.Close()
	found, err := preview.InspectArticle(ctx, client, target, selectors)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(a.stdout)
	if asJSON {
		newInspectionJSON(out).article(found)
	} else {
		inspectionText{out}.article(found)
	}
	return a.finishInspection(out, found.Warnings)
}

func (p inspectionText) article(found preview.InspectedArticle) {
	fmt.Fprintln(p.out, plain.Line(found.Title))
	for _, line := range []struct{ label, text string }{{"", found.Subtitle}, {"By ", strings.Join(found.Authors, ", ")}, {"Picture: ", found.LeadCaption}} {
		if line.text != "" {
			fmt.Fprintln(p.out, line.label+plain.Line(line.text))
		}
	}
	fmt.Fprintln(p.out)
	for line := range strings.Lines(found.Text) {
		fmt.Fprintln(p.out, plain.Line(strings.ReplaceAll(strings.TrimSuffix(line, "\n"), "\t", "    ")))
	}
	counts := []string{plain.Count(found.Words, "word"), plain.Count(found.Pictures, "picture")}
	if found.Recordings > 0 {
		counts = append(counts, plain.Count(found.Recordings, "linked recording"))
	}
	fmt.Fprintf(p.out, "\nArticle: %s\n", strings.Join(counts, ", "))
}

func (p *inspectionJSON) article(found preview.InspectedArticle) {
	_ = p.encoder.Encode(struct { // Strings always encode.
		Kind        string   `json:"kind"`
		Title       string   `json:"title"`
		Subtitle    string   `json:"subtitle"`
		Authors     []string `json:"authors"`
		LeadCaption string   `json:"leadCaption"`
		Text        string   `json:"text"`
		Warnings    []string `json:"warnings"`
	}{"article", found.Title, found.Subtitle, append([]string{}, found.Authors...), found.LeadCaption, found.Text, append([]string{}, found.Warnings...)})
	_ = p.print("") // The writer keeps its error for Flush.
	_ = p.out.WriteByte('\n')
}
