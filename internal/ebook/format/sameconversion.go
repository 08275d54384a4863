package format

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"hash/fnv"
	"io"
)

// conversionMark ends the id of a converted book. Other ids prove nothing, as
// books that are made from one template often share theirs.
const conversionMark = "-726561646572"

// ConversionID is the UUID to give a book that is converted from this file. It
// depends on the file's text alone, so SameWork knows two conversions of one
// work, whatever their covers, metadata and screens.
func ConversionID(file *io.SectionReader) string {
	members, text := Sums(file)
	seed := cmp.Or(text, members)
	if seed == 0 {
		seed, _ = digest(io.NewSectionReader(file, 0, file.Size()))
	}
	sum := sha256.Sum256(fmt.Append(nil, seed))
	sum[6], sum[8] = sum[6]&0x0f|0x40, sum[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x%s", sum[:4], sum[4:6], sum[6:8], sum[8:10], conversionMark)
}

// conversionIn sums the id of a converted book in its metadata, or is 0.
func conversionIn(metadata []byte) uint64 {
	const lengthBeforeMark = 36 - len(conversionMark)
	at := bytes.Index(metadata, []byte(conversionMark))
	if at < lengthBeforeMark {
		return 0
	}
	sum := fnv.New64a()
	_, _ = sum.Write(metadata[at-lengthBeforeMark : at])
	return sum.Sum64()
}

// palmConversion reads the id from the first record, which ends where the text starts.
func palmConversion(file *io.SectionReader) (uint64, bool) {
	palm, err := ReadPalm(file)
	if err != nil {
		return 0, false
	}
	_, end, _ := palm.text.Outer()
	header := make([]byte, min(end, packageStart))
	_, err = file.ReadAt(header, end-int64(len(header)))
	sum := conversionIn(header)
	return sum, sum != 0 && err == nil
}
