package likeness

import (
	"strings"
	"testing"
)

func TestTextsAboutOneThingShareTheirTerms(t *testing.T) {
	for language, c := range map[string]struct{ headline, story, other string }{
		"English":  {"Bridges reopened after flooding", "The floods are over, and each bridge reopens.", "They said that this will be there after all."},
		"German":   {"Brücken nach Hochwasser geöffnet", "Die Brücke wurde trotz des Hochwassers geöffnet.", "Nach dem Spiel wird nicht mehr gefeiert."},
		"Russian":  {"Паромы вернулись после шторма", "Первый паром вернулся, когда шторм утих.", "Театр покажет новую пьесу."},
		"Arabic":   {"افتتاح الجسر الجديد", "شهد جسر جديد حفل الافتتاح", "فاز الفريق في المباراة"},
		"Hebrew":   {"הגשר החדש נפתח", "גשר חָדָשׁ נפתח אתמול", "הקבוצה ניצחה במשחק"},
		"Hindi":    {"नया पुल यातायात", "यातायात के लिए नया पुल खुला", "टीम ने मैच जीता"},
		"Chinese":  {"新大桥通车", "昨天，新大桥正式通车了。", "球队赢得了比赛。"},
		"Japanese": {"新しい大橋が開通", "きのう新しい大橋が市内で開通した。", "チームが試合に勝ちました。"},
		"Korean":   {"새 다리 개통", "어제 다리가 개통되었다", "팀이 경기에서 이겼다"},
		"Thai":     {"เปิดสะพานใหม่", "เมื่อวานมีพิธีเปิดสะพานแห่งใหม่", "ทีมชนะการแข่งขัน"},
	} {
		headline := Read(c.headline)
		if story, other := headline.TermsIn(Read(c.story)), headline.TermsIn(Read(c.other)); story < 0.6 || other > 0.2 {
			t.Errorf("%s: the story has %.2f of the terms, and another text %.2f", language, story, other)
		}
	}
}

func TestQuotingOverlooksCaseAndPunctuationButNotOrder(t *testing.T) {
	teaser := Read("“It’s late,” the harbour-master said")
	for text, want := range map[string]float64{
		`So: "it's LATE", the har` + "\u00ad" + `bour master said.`: 1,
		"said master harbour the late s it":                         0,
		"":                                                          0,
	} {
		if got := teaser.QuotedIn(Read(text)); got != want {
			t.Errorf("%q quotes %.2f, want %v", text, got, want)
		}
	}
}

func TestSketches(t *testing.T) {
	const notice = "Please wait while we look at the way in which you have come here. It takes a moment, and then you go on by yourself. " +
		"If nothing happens, write to us and give this number: "
	long := strings.Repeat(notice, 8)
	for name, c := range map[string]struct {
		a, b string
		like bool
	}{
		"a notice with a serial number": {notice + "8f3a", notice + "77c1 and more", true},
		"one long text":                 {long, long, true},
		"long texts from one template":  {long + "rain", long + "sun", false},
		"two notes":                     {notice, "The swifts are back, and it takes a moment to hear them.", false},
		"no text":                       {"", "", false},
	} {
		if got := Read(c.a).Sketch().Like(Read(c.b).Sketch()); got != c.like {
			t.Errorf("%s: like is %v", name, got)
		}
	}
}
