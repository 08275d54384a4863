package edition

import (
	"strings"
	"time"

	"readersync/internal/plain"
)

// The few words that an edition adds are English only in an English edition.
// Others get dates in figures, which every reader understands.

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

func wordContents(language string) string {
	switch primary(language) {
	case "ar":
		return "المحتويات"
	case "de":
		return "Inhalt"
	case "es", "pt":
		return "Índice"
	case "fr":
		return "Sommaire"
	case "he":
		return "תוכן העניינים"
	case "it":
		return "Indice"
	case "ja":
		return "目次"
	case "ko":
		return "목차"
	case "nl":
		return "Inhoud"
	case "pl":
		return "Spis treści"
	case "ru":
		return "Содержание"
	case "uk":
		return "Зміст"
	case "zh":
		return "目录"
	}
	return "Contents"
}
