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
func Table(text string) (list List, isTable bool) {
	rows, header := findHeader(text)
	if rows == nil {
		return list, false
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
		address, title := cell("url"), cell("title")
		switch state := strings.ToLower(cell("status") + cell("folder")); {
		case strings.EqualFold(address, "url"), strings.HasPrefix(address, "#"):
		case state == "archive", state == "archived":
			archived++
		case strings.Contains(address, "://") || beginsWithHost(address):
			if strings.Contains(title, "://") {
				title = ""
			}
			list.Entries = append(list.Entries, Entry{Line: line, Address: address, Title: title})
		default: // A row that was typed by hand may be a comment, or have its address in another cell.
			for entry := range Lines(tidyCell(strings.Join(row, " "))) {
				list.Entries = append(list.Entries, Entry{Line: line, Address: entry.Address})
				break
			}
		}
		if slices.ContainsFunc(row, swallowsRows) && len(row) != len(header) {
			list.Notes = append(list.Notes, Note{line, "a quotation mark is never closed, so the rows after this one may be missing; close it, and try again"})
		}
	}
	if archived > 0 {
		list.Notes = append(list.Notes, Note{Text: "left out as read already: " + plain.Count(archived, "archived article")})
	}
	return list, true
}

// findHeader looks past a title and empty rows, and returns the rows after the header.
func findHeader(text string) (rows *csv.Reader, header []string) {
	const mostRowsAbove = 10
	text = unwrapRows(text)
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
			if named > 1 && slices.Contains(header, "url") && !strings.HasPrefix(header[0], "#") && !strings.HasPrefix(header[0], "--") {
				return rows, header
			}
		}
	}
	return nil, nil
}

// unwrapRows undoes the work of a spreadsheet that expects semicolons: it takes
// each row of commas for one cell, which it may then quote, and pads with empty ones.
func unwrapRows(text string) string {
	var rows strings.Builder
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, ";\n")
		if inner := strings.TrimSuffix(strings.TrimPrefix(line, `"`), `"`); len(inner) == len(line)-2 && strings.Contains(inner, ",") &&
			!strings.Contains(strings.ReplaceAll(inner, `""`, ""), `"`) {
			line = strings.ReplaceAll(inner, `""`, `"`)
		}
		rows.WriteString(line + "\n")
	}
	return rows.String()
}

func swallowsRows(cell string) bool {
	_, laterLines, _ := strings.Cut(cell, "\n")
	return strings.Contains(laterLines, "://")
}

func tidyCell(cell string) string { return strings.Join(strings.Fields(withoutInvisible(cell)), " ") }
