package edition

import (
	"strings"
	"time"

	"readersync/internal/news/article"
	"readersync/internal/plain"
)

// An edition that is not in English gets dates in figures, which every reader understands.

func primary(language string) string {
	language, _, _ = strings.Cut(language, "-")
	return language
}

func isEnglish(language string) bool {
	return language == "" || language == unknownLanguage || primary(language) == "en"
}

func wordDate(date time.Time, language string) string {
	if isEnglish(language) {
		return date.Format("2 January 2006")
	}
	return date.Format(time.DateOnly)
}

func wordDay(date time.Time, language string) string {
	if isEnglish(language) {
		return date.Format("Monday ") + wordDate(date, language)
	}
	return wordDate(date, language)
}

func wordArticles(count int, language string) string {
	if isEnglish(language) {
		return plain.Count(count, "article")
	}
	return ""
}

// words are the few that an edition adds. Each notice is followed by a site's name.
type words struct {
	contents, next, discussion           string
	onlySummary, morePages, audio, video string
}

func (w words) notice(kind article.NoticeKind) string {
	return [...]string{article.OnlySummary: w.onlySummary, article.MorePages: w.morePages, article.Audio: w.audio, article.Video: w.video}[kind]
}

func wordsOf(language string) words {
	switch primary(language) {
	case "ar":
		return words{"المحتويات", "التالي", "النقاش", "هذا ملخص فقط. النص الكامل على", "الصفحات الأخيرة ناقصة. البقية على", "تسجيل صوتي:", "فيديو:"}
	case "de":
		return words{"Inhalt", "Weiter", "Diskussion", "Nur die Zusammenfassung. Der ganze Text steht auf", "Die letzten Seiten fehlen. Weiter geht es auf", "Tonaufnahme:", "Video:"}
	case "es":
		return words{"Índice", "Siguiente", "Debate", "Solo el resumen. El texto completo está en", "Faltan las últimas páginas. Continúa en", "Grabación de audio:", "Vídeo:"}
	case "fr":
		return words{"Sommaire", "Suivant", "Discussion", "Résumé seulement. Le texte complet est sur", "Les dernières pages manquent. La suite est sur", "Enregistrement audio\u00a0:", "Vidéo\u00a0:"}
	case "he":
		return words{"תוכן העניינים", "הבא", "דיון", "זהו תקציר בלבד. הטקסט המלא באתר", "העמודים האחרונים חסרים. ההמשך באתר", "הקלטה:", "וידאו:"}
	case "it":
		return words{"Indice", "Successivo", "Discussione", "Solo il sommario. Il testo completo è su", "Mancano le ultime pagine. Continua su", "Registrazione audio:", "Video:"}
	case "ja":
		return words{"目次", "次へ", "コメント", "要約のみです。全文:", "最後のページがありません。続き:", "音声:", "動画:"}
	case "ko":
		return words{"목차", "다음", "토론", "요약만 있습니다. 전문:", "마지막 페이지가 없습니다. 계속:", "오디오:", "동영상:"}
	case "nl":
		return words{"Inhoud", "Volgende", "Discussie", "Alleen de samenvatting. De hele tekst staat op", "De laatste pagina’s ontbreken. Het vervolg staat op", "Geluidsopname:", "Video:"}
	case "pl":
		return words{"Spis treści", "Dalej", "Dyskusja", "Tylko streszczenie. Pełny tekst jest na", "Brakuje ostatnich stron. Ciąg dalszy na", "Nagranie:", "Wideo:"}
	case "pt":
		return words{"Índice", "Seguinte", "Discussão", "Apenas o resumo. O texto completo está em", "Faltam as últimas páginas. Continua em", "Gravação de áudio:", "Vídeo:"}
	case "ru":
		return words{"Содержание", "Далее", "Обсуждение", "Только анонс. Полный текст на", "Последних страниц нет. Продолжение на", "Аудиозапись:", "Видео:"}
	case "uk":
		return words{"Зміст", "Далі", "Обговорення", "Лише анонс. Повний текст на", "Останніх сторінок немає. Продовження на", "Аудіозапис:", "Відео:"}
	case "zh":
		return words{"目录", "下一篇", "讨论", "仅有摘要。全文见", "缺少最后几页。后续见", "音频:", "视频:"}
	}
	return words{
		"Contents", "Next", "Discussion",
		"This is only the feed’s summary. The full text is at", "The rest is missing. The article continues at", "Audio recording: listen at", "Video recording: watch at",
	}
}
