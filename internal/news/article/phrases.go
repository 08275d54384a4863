package article

import (
	"strings"
	"unicode"
)

// What sites say in the commonest languages of the web. Each phrase is in lower
// case, and short enough to match its inflected forms.
const (
	readOnPhrases = "read more|continue reading|keep reading|read the rest|read the full|read full|read the whole|read the entire|full story|full article|" +
		"weiterlesen|weiter lesen|mehr lesen|lesen sie mehr|lesen sie weiter|zum artikel|ganzen artikel|" +
		"lire la suite|lire l'article|lire l’article|continuer la lecture|continuer à lire|poursuivre la lecture|en savoir plus|" +
		"leer más|seguir leyendo|sigue leyendo|continuar leyendo|continúa leyendo|artículo completo|noticia completa|llegir més|" +
		"leia mais|ler mais|continue lendo|continuar lendo|continuar a ler|continua a leggere|leggi tutto|leggi di più|leggi l'articolo|" +
		"lees verder|lees meer|verder lezen|läs mer|fortsätt läsa|læs mere|læs videre|les mer|les videre|lue lisää|jatka lukemista|" +
		"czytaj dalej|czytaj więcej|číst dál|číst více|celý článek|pokračovat ve čtení|čítať ďalej|tovább olvas|olvass tovább|bővebben|" +
		"citește mai|citeste mai|continuă să citești|pročitaj više|opširnije|preberi več|devamını oku|okumaya devam|διαβάστε περισσότερα|συνέχεια ανάγνωσης|" +
		"читать далее|читать дальше|читать полностью|подробнее|читати далі|докладніше|прочети още|прочетете още|" +
		"اقرأ المزيد|إقرأ المزيد|قراءة المزيد|تابع القراءة|أكمل القراءة|ادامه مطلب|بیشتر بخوانید|קרא עוד|קראו עוד|להמשך קריאה|המשך קריאה|और पढ़ें|आगे पढ़ें|" +
		"baca selengkapnya|lanjutkan membaca|đọc tiếp|đọc thêm|xem thêm|อ่านต่อ|อ่านเพิ่มเติม|" +
		"続きを読む|続きはこちら|もっと読む|全文を読む|阅读全文|閱讀全文|继续阅读|繼續閱讀|阅读更多|閱讀更多|查看全文|더 보기|더보기|계속 읽기|더 읽기"

	commentsPhrases = "comment|discuss|thread|replies|kommentar|diskussion|comentari|comentári|discusi|reacties|komentar|komentář|kommentti|hozzászólás|yorum|" +
		"σχόλια|коммент|комент|обсужд|تعليق|תגובות|コメント|评论|評論|讨论|討論|댓글"

	consentPhrases = "cookie|consent|privacy|personal data|our partners|personalis|personaliz|advertis|accept|agree|reject|gdpr|" +
		"einwillig|zustimm|datenschutz|personenbezogen|akzeptier|werbung|tracking|données personnelles|confidentialité|partenaires|publicité|" +
		"privacidad|datos personales|acepta|aceit|publicidad|consenso|accett|dati personali|toestemming|akkoord|persoonsgegevens|" +
		"samtyck|samtykke|kakor|eväste|suostum|ciasteczk|zgod|prywatnoś|souhlas|sütik|hozzájárul|çerez|gizlilik|συγκατάθεσ|απορρήτ|" +
		"куки|согласи|соглаша|персональн|конфиденциальн|згод|تعريف الارتباط|الخصوصية|موافق|עוגיות|פרטיות|कुकी|คุกกี้|ยินยอม|" +
		"クッキー|同意|プライバシー|個人情報|隐私|隱私|个人信息|쿠키|동의|개인정보"

	browserPhrases = "javascript|browser|not a bot|just a moment|attention required|captcha|cloudflare|robot|are human|are a human|are a person|verif|unusual traffic|automated|access denied|blocked|" +
		"ad block|adblock|ad-block|enable|disabled|reload|security check|your connection|your region|your country|" +
		"aktivier|werbeblocker|navigateur|activer|activez|bloqueur|navegador|habilit|bloqueador|abilita|attiva|inschakel|przeglądar|prohlížeč|webbläsar|tarayıcı|" +
		"браузер|включите|робот|доступ запрещ|متصفح|جافا|مرورگر|דפדפן|ब्राउज़र|เบราว์เซอร์|ブラウザ|有効に|ロボット|浏览器|瀏覽器|验证|驗證|启用|啟用|브라우저|자바스크립트|활성화"

	loginPhrases = "subscri|sign in|sign up|log in|login|password|an account|your account|free account|member|unlimited access|free trial|free articles|per month|a month|" +
		"cancel any|register|continue reading|keep reading|abonn|abo |anmeld|einlogg|registrier|passwort|kündbar|pro monat|connectez|mot de passe|par mois|réservé|" +
		"suscri|inicia sesión|iniciar sesión|contraseña|regístr|assin|abbona|accedi|inlogg|logga in|prenumer|zaloguj|předplat|abone ol|giriş yap|συνδρομ|" +
		"подпис|войдите|зарегистр|пароль|передплат|اشترك|الاشتراك|تسجيل الدخول|מנוי|התחבר|ログイン|会員|有料|購読|登录|登入|订阅|訂閱|会员|會員|注册|付费|로그인|구독|회원"

	// gatePhrases end the part of an article that anyone may read.
	gatePhrases = "subscribers only|members only|for subscribers|for paid subscriber|for paying|to continue reading|to keep reading|to read the rest|to read the full|" +
		"unlock this|für abonnenten|weiterlesen mit|um weiterzulesen|réservé aux abonnés|réservée aux abonnés|cet article à lire|para suscriptores|para seguir leyendo|" +
		"para assinantes|riservato agli abbonati|voor abonnees|для подписчиков|有料会員限定|会員限定記事|付费阅读|订阅后"

	// voicePhrases are how a site speaks of itself and to its visitor, as a report does not.
	voicePhrases = " you | your | we | our | please | i | my | wir | unser| bitte | ihre| ihnen | vous | votre | vos | nous | nos | notre | veuillez |" +
		" usted| tu | tus | nuestr| utilizamos | usamos | favor | você| noss| nostr| tuo | tua | wij | onze | je | uw | vi | du | din | twoj| nasz|" +
		" вы | вас | вам | ваш| мы | наш| ви | نحن |يرجى|نستخدم|متصفحك| אנו | אנחנו |您|请|請|我们|我們|ください|当サイト|세요|십시오"

	missingPhrases = "404|not found|not be found|no longer available|no longer exists|does not exist|doesn't exist|been removed|been moved|you are looking for|you were looking for|" +
		"you requested|home page|homepage|maintenance|try again|nicht gefunden|existiert nicht|startseite|wartung|introuvable|n'existe p|n’existe p|page d'accueil|" +
		"no encontrad|no existe|não encontrad|non trovat|niet gevonden|nie znalezion|не найден|не существует|見つかりません|不存在|找不到|찾을 수 없"
)

func saysReadOn(text string) bool { return countPhrases(text, readOnPhrases, "") > 0 }

func saysComments(text string) bool { return countPhrases(text, commentsPhrases, "") > 0 }

func hasSitesVoice(text string) bool {
	words := strings.Map(func(r rune) rune {
		if unicode.IsPunct(r) {
			return ' '
		}
		return r
	}, text)
	// A report may have such a word here and there.
	const wordsPerStray = 120
	return countPhrases(" "+words+" ", voicePhrases, "") > strings.Count(words, " ")/wordsPerStray
}

// countPhrases counts how often text uses those of the phrases that are not in
// except. No one phrase counts more than three times.
func countPhrases(text, phrases, except string) (count int) {
	for phrase := range strings.SplitSeq(phrases, "|") {
		if uses := strings.Count(text, phrase); uses > 0 && !strings.Contains(except, phrase) {
			count += min(uses, 3)
		}
	}
	return count
}

// noticeIn says what a text is, if it is what sites show in an article's place.
// Words that the story's own subject has do not count.
func noticeIn(text string, words int, subject string) string {
	const longestNotice, wordsPerPhrase = 900, 25
	if words > longestNotice {
		return ""
	}
	var commonest string
	all, most := 0, 0
	for _, kind := range [...]struct{ phrases, what string }{
		{consentPhrases, "asked for consent to cookies"},
		{browserPhrases, "wants a browser with JavaScript"},
		{loginPhrases, wantsLogin},
		{missingPhrases, "said that the page is not there"},
	} {
		count := countPhrases(text, kind.phrases, subject)
		if all += count; count > most {
			commonest, most = kind.what, count
		}
	}
	if all*wordsPerPhrase < words || all < 2 && words > wordsPerPhrase/2 {
		return ""
	}
	return commonest
}
