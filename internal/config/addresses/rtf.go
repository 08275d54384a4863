package addresses

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/charmap"
)

// IsRTF reports whether a file is rich text.
func IsRTF(data []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(data, " \t\r\n\ufeff"), []byte(`{\rtf`))
}

// plainFromRTF returns the text that TextEdit or WordPad shows of a file. A
// link gives the words that it shows.
func plainFromRTF(data []byte) string {
	var text strings.Builder
	// hiddenFrom is the depth of the group being passed over, and standIns
	// counts the characters that follow a \u for older programs.
	depth, hiddenFrom, standIns, standInsEach := 0, 0, 0, 1
	write := func(r rune) {
		if standIns > 0 {
			standIns--
		} else if hiddenFrom == 0 {
			text.WriteRune(r)
		}
	}
	for len(data) > 0 {
		c := data[0]
		switch data = data[1:]; c {
		case '{':
			depth++
		case '}':
			if depth--; depth < hiddenFrom {
				hiddenFrom = 0
			}
		case '\r', '\n':
		case '\\':
			var word string
			var number int
			switch word, number, data = cutControl(data); word {
			case "par", "line", "row", "\n", "\r":
				write('\n')
			case "tab", "cell":
				write('\t')
			case "~":
				write(' ')
			case `\`, "{", "}":
				write(rune(word[0]))
			case "'":
				write(charmap.Windows1252.DecodeByte(byte(number)))
			case "uc":
				standInsEach = number
			case "u":
				write(rune(uint16(number)))
				standIns = standInsEach
			default:
				if hiddenFrom == 0 && slices.Contains([]string{"*", "fonttbl", "colortbl", "stylesheet", "info", "pict", "listtext", "pntext"}, word) {
					hiddenFrom = depth
				}
			}
		default:
			write(charmap.Windows1252.DecodeByte(c))
		}
	}
	return text.String()
}

// cutControl reads what follows a backslash: a word and its number, a byte in hexadecimal, or one sign.
func cutControl(data []byte) (word string, number int, rest []byte) {
	rest = bytes.TrimLeft(data, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")
	switch word = string(data[:len(data)-len(rest)]); {
	case word != "":
		after := bytes.TrimLeft(bytes.TrimPrefix(rest, []byte("-")), "0123456789")
		number, _ = strconv.Atoi(string(rest[:len(rest)-len(after)]))
		return word, number, bytes.TrimPrefix(after, []byte(" "))
	case len(data) >= 3 && data[0] == '\'':
		code, _ := strconv.ParseUint(string(data[1:3]), 16, 8)
		return "'", int(code), data[3:]
	case len(data) > 0:
		return string(data[:1]), 0, data[1:]
	}
	return "", 0, nil
}
