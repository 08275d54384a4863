package addresses

import (
	"encoding/csv"
	"slices"
	"strings"

	"readersync/internal/plain"
)

// Table reads a CSV file of several columns, of which one is headed "url", as
// Pocket and Instapaper export and spreadsheets save again. It leaves out the
// rows that are archived.
func Table(text string) (entries []Entry, notes []Note, isTable bool) {
	rows, header := findHeader(text)
	if rows == nil {
		return nil, nil, false
	}
	archived := 0
	for {
		row, err := rows.Read()
		if err != nil { // With lazy quotes, only the end is an error.
			break
		}
		cell := func(name string) string {
			if at := slices.Index(header, name); at >= 0 && at < len(row) {
				return tidyCell(row[at])
			}
			return ""
		}
		line, _ := rows.FieldPos(0)
		switch state := strings.ToLower(cell("status") + cell("folder")); {
		case tidyCell(strings.Join(row, "")) == "", strings.EqualFold(cell("url"), "url"), strings.HasPrefix(row[0], "```"):
		case state == "archive", state == "archived":
			archived++
		default:
			entry := Entry{Line: line, Title: cell("title")}
			if address := cell("url"); strings.Contains(address, "://") || beginsWithHost(address) {
				entry.Address = address
			}
			if strings.Contains(entry.Title, "://") {
				entry.Title = ""
			}
			if slices.ContainsFunc(row, swallowsRows) && len(row) != len(header) {
				notes = append(notes, Note{line, "a quotation mark is never closed, so the rows after this one may be missing; close it, and import the file again"})
			}
			entries = append(entries, entry)
		}
	}
	if archived > 0 {
		notes = append(notes, Note{Text: "left out as read already: " + plain.Count(archived, "archived article")})
	}
	return entries, notes, true
}

// findHeader looks past a title and empty rows, and returns the rows after the header.
func findHeader(text string) (rows *csv.Reader, header []string) {
	const mostRowsAbove = 10
	for _, separator := range ",;\t|" {
		rows = csv.NewReader(strings.NewReader(text))
		rows.Comma, rows.FieldsPerRecord, rows.LazyQuotes, rows.TrimLeadingSpace = separator, -1, true, separator != '\t'
		for range mostRowsAbove {
			header, _ = rows.Read()
			named := 0
			for i := range header {
				if header[i] = strings.ToLower(tidyCell(header[i])); header[i] != "" {
					named++
				}
			}
			if named > 1 && slices.Contains(header, "url") && !strings.HasPrefix(header[0], "#") {
				return rows, header
			}
		}
	}
	return nil, nil
}

func swallowsRows(cell string) bool {
	_, laterLines, _ := strings.Cut(cell, "\n")
	return strings.Contains(laterLines, "://")
}

func tidyCell(cell string) string { return strings.Join(strings.Fields(withoutInvisible(cell)), " ") }
