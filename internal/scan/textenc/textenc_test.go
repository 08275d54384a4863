package textenc

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"readersync/internal/testkit"
)

const (
	french  = "Le café du marché a rouvert à l’été, près de l’église : « déjà complet ! »"
	russian = "Новая библиотека открылась в центре города, и читатели уже стоят в очереди за книгами."
	nihongo = "町の新しい図書館が今日開館しました。多くの人々が本を借りるために並んでいます。"
)

func encode(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	raw, err := e.NewEncoder().String(text)
	testkit.Must(t, err)
	return raw
}

func decode(t *testing.T, raw, contentType string) string {
	t.Helper()
	text, err := io.ReadAll(NewReader(iotest.HalfReader(strings.NewReader(raw)), contentType))
	testkit.Must(t, err)
	return string(text)
}

func declared(label, text string) string {
	return `<?xml version="1.0" encoding="` + label + `"?><title>` + text + `</title>`
}

func TestLegacyTextUnderAnyLabel(t *testing.T) {
	for _, c := range []struct{ label, text string }{
		{"windows-1252", french}, {"macintosh", french}, {"windows-1252", "Müller"}, {"windows-1252", "£5 – ½ price"},
		{"cp850", "Die Bücherei öffnet früh, und für die Schüler gibt es größere Räume."},
		{"windows-1254", "Yeni kitap rafı açıldı"},
		{"windows-1251", russian}, {"koi8-r", russian}, {"ibm866", russian},
		{"iso-8859-7", "Η νέα βιβλιοθήκη της πόλης άνοιξε σήμερα και οι αναγνώστες περιμένουν για τα βιβλία."},
		{"windows-1255", "הספרייה החדשה של העיר נפתחה היום והקוראים כבר מחכים בתור לספרים החדשים של השנה."},
		{"windows-1256", "افتتحت المكتبة الجديدة في المدينة اليوم والقراء ينتظرون في الصف من أجل الكتب."},
		{"shift_jis", nihongo}, {"euc-jp", nihongo},
		{"gbk", "城市的新图书馆今天开放了，很多读者已经在门口排队，他们都想看一看这里的新书。"},
		{"big5", "城市的新圖書館今天開放了，很多讀者已經在門口排隊，他們都想看一看這裡的新書。"},
		{"euc-kr", "도시의 새로운 도서관이 오늘 문을 열었고 많은 사람들이 책을 빌리기 위해 기다리고 있습니다."},
	} {
		labels := []string{c.label, "", "utf-8", "utf-16", "nonsense"}
		if countHigh([]byte(c.text)) > len(c.text)/2 && c.label != "windows-1252" {
			labels = append(labels, "iso-8859-1")
		}
		for _, label := range labels {
			want := declared(label, c.text)
			if got := decode(t, encode(t, legacyEncoding(c.label), want), ""); got != want {
				t.Errorf("%s labelled %q: %s", c.label, label, got)
			}
		}
		if want := declared(c.label, c.text); decode(t, want, "") != want {
			t.Errorf("UTF-8 labelled %s is misread", c.label)
		}
	}
}

func TestWideEncodings(t *testing.T) {
	want := declared("utf-8", russian+"😀")
	for _, e := range []encoding.Encoding{
		unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		if got := decode(t, encode(t, e, want), "text/xml; charset=iso-8859-1"); got != want {
			t.Errorf("%v: %q", e, got)
		}
	}
}

func TestLabels(t *testing.T) {
	for name, c := range map[string]struct {
		text, contentType string
		encoding          encoding.Encoding
	}{
		"header":                          {"Győr", `text/xml; Charset="ISO-8859-2"`, charmap.ISO8859_2},
		"header over declaration":         {declared("iso-8859-1", "Győr"), "text/xml;charset=iso-8859-2", charmap.ISO8859_2},
		"declaration over default header": {declared("iso-8859-2", "Győr"), "text/xml;charset=iso-8859-1", charmap.ISO8859_2},
		"declaration over a wrong header": {declared("koi8-r", russian), "text/xml;charset=windows-1250", charmap.KOI8R},
		"one Cyrillic page for another":   {declared("windows-1251", russian), "", charmap.KOI8R},
		"meta":                            {"<meta name=a><META charset=iso-8859-2>Győr", "text/html", charmap.ISO8859_2},
		"meta http-equiv":                 {`<meta http-equiv="Content-Type" content="text/html; charset=latin2">Győr`, "", charmap.ISO8859_2},
		"seven bits":                      {declared("ISO-2022-JP", nihongo), "", japanese.ISO2022JP},
		"late first accent":               {strings.Repeat("plain ", 20_000) + russian, "", charmap.Windows1251},
		"a last byte that could lead":     {"café", "", charmap.Windows1252},
	} {
		if got := decode(t, encode(t, c.encoding, c.text), c.contentType); got != c.text {
			t.Errorf("%s: %q", name, got[max(0, len(got)-200):])
		}
	}
}

func TestDamagedUTF8(t *testing.T) {
	long := strings.Repeat(russian, 500)
	for raw, want := range map[string]string{
		french + " \x93x\x94":    french + " “x”",
		"é and \xe9 too":         "é and é too",
		long + "caf\xe9 " + long: long + "café " + long,
		russian + "\xd0":         russian,
		"\ufeff\ufeffx":          "x",
		"\ufeffcaf\xe9 noir":     "café noir",
	} {
		if got := decode(t, raw, ""); got != want {
			t.Errorf("got %.100q, want %.100q", got, want)
		}
	}
}

func TestTwiceEncodedUTF8(t *testing.T) {
	for _, e := range []encoding.Encoding{charmap.Windows1252, charmap.ISO8859_1} {
		want := strings.Repeat(french+"😀", 1000)
		doubled, err := e.NewDecoder().String(want)
		testkit.Must(t, err)
		if got := decode(t, doubled, ""); got != want {
			t.Errorf("%v: got %.100q", e, got)
		}
	}
	if about := "Why does é become Ã©, è Ã¨, ê Ãª and ë Ã«?"; decode(t, about, "") != about {
		t.Error("a text about the fault was changed")
	}
}

func TestReadErrorIsKept(t *testing.T) {
	for _, text := range []string{"", "plain", french, "caf\xe9 noir"} {
		r := NewReader(iotest.TimeoutReader(strings.NewReader(text+" ")), "")
		for range 2 {
			if _, err := io.ReadAll(r); !errors.Is(err, iotest.ErrTimeout) {
				t.Errorf("%q: %v", text, err)
			}
		}
	}
}

func TestName(t *testing.T) {
	for want, e := range map[string]encoding.Encoding{
		"Война и мир.epub": charmap.CodePage866, "Мастер и Маргарита.fb2": charmap.Windows1251, "Bücher für Müller.epub": charmap.CodePage437,
		"Les Misérables.epub": charmap.Windows1252, "吾輩は猫である.epub": japanese.ShiftJIS, "已是.epub": unicode.UTF8,
	} {
		if got := Name([]byte(encode(t, e, want))); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestPlain(t *testing.T) {
	for markup, want := range map[string]string{
		" a\r\n\tb\x1b\u0085c\u00a0d ":                  "a b c\u00a0d",
		"<p>a</p><P>b<br/>c</P>d<em>e</em>":             "a b c de",
		"a &amp;lt; &eacute; &#x41; &bogus; ?a&copy=1":  "a &lt; é A &bogus; ?a&copy=1",
		"1 < 2 > 0, Vec<T>, <3":                         "1 < 2 > 0, Vec<T>, <3",
		"a<!-- <b> -->b<script>c<d</SCRIPT>e<style>f{}": "ab e",
		`<own>a</own> <other x="1">b`:                   "a b",
	} {
		if got := Plain(markup); got != want {
			t.Errorf("%q: got %q, want %q", markup, got, want)
		}
	}
}

func FuzzNewReader(f *testing.F) {
	for _, seed := range []string{french, "\xff\xfea\x00", declared("gbk", "\xb0\xa1"), "<meta charset=big5>\xa4", "<script>&#0;"} {
		f.Add(seed, "text/xml; charset=koi8-r")
	}
	f.Fuzz(func(t *testing.T, raw, contentType string) {
		if text := decode(t, raw, contentType); !utf8.ValidString(text + Name([]byte(raw)) + Plain(raw)) {
			t.Errorf("not UTF-8: %q", text)
		}
	})
}
