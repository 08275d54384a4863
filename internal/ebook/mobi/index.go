package mobi

import (
	"encoding/binary"
	"fmt"
	"slices"
)

const (
	indexHeaderSize = 192
	// Offsets within a record have 16 bits.
	entriesPerRecord = 2000
	labelsRecordSize = 60_000
	// Each entry has four tags of one value: start, length, label and depth.
	tagTable = "TAGX\x00\x00\x00\x20\x00\x00\x00\x01" + "\x01\x01\x01\x00\x02\x01\x02\x00\x03\x01\x04\x00\x04\x01\x08\x00" + "\x00\x00\x00\x01"
	allTags  = 0x0f
)

// index returns the records of the NCX: one that describes the rest, the
// entries, and their labels.
func index(chapters []chapter) [][]byte {
	labels := [][]byte{nil}
	var entries [][]byte
	keyDigits := (len(fmt.Sprintf("%X", len(chapters)-1)) + 1) &^ 1
	key := func(i int) []byte { return fmt.Appendf([]byte{byte(keyDigits)}, "%0*X", keyDigits, i) }
	for i, c := range chapters {
		if len(labels[len(labels)-1]) > labelsRecordSize {
			labels = append(labels, nil)
		}
		record := len(labels) - 1
		label := int64(record)<<16 | int64(len(labels[record]))
		labels[record] = append(appendNumbers(labels[record], int64(len(c.title))), c.title...)
		entries = append(entries, appendNumbers(append(key(i), allTags), c.start, c.end-c.start, label, 0))
	}

	records := [][]byte{nil}
	var summaries [][]byte
	done := 0
	for group := range slices.Chunk(entries, entriesPerRecord) {
		record := indexRecord("", group)
		setFields(record, 12, 1)
		setFields(record, 28, none, none)
		records = append(records, record)
		done += len(group)
		summaries = append(summaries, binary.BigEndian.AppendUint16(key(done-1), uint16(len(group))))
	}
	records[0] = indexRecord(tagTable, summaries)
	setFields(records[0], 16, 2)
	setFields(records[0], 28, utf8CodePage, none, uint32(len(chapters)), 0, 0, 0, uint32(len(labels)))
	setFields(records[0], 180, indexHeaderSize)
	for _, record := range labels {
		records = append(records, padded(record))
	}
	return records
}

// indexRecord is a header, a preamble, the entries, and a table of where each starts.
func indexRecord(preamble string, entries [][]byte) []byte {
	record := append(make([]byte, indexHeaderSize), preamble...)
	copy(record, "INDX")
	table := []byte("IDXT")
	for _, entry := range entries {
		table = binary.BigEndian.AppendUint16(table, uint16(len(record)))
		record = append(record, entry...)
	}
	record = padded(record)
	setFields(record, 4, indexHeaderSize)
	setFields(record, 20, uint32(len(record)), uint32(len(entries)))
	return padded(append(record, table...))
}
