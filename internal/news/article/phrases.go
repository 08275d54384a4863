package article

import "strings"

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

	consentPhrases = "cookie|consent|privacy|personal data|your data|partner|vendors|third part|similar technolog|legitimate interest|preference|settings|personalis|personaliz|" +
		"advertis|accept|agree|reject|withdraw|gdpr|terms of|" +
		"einwillig|zustimm|stimmen sie|datenschutz|personenbezogen|akzeptier|werbung|tracking|widerruf|einstellungen|" +
		"données personnelles|confidentialité|partenaires|publicité|traceurs|votre accord|paramétr|" +
		"privacidad|datos personales|acepta|aceit|publicidad|nuestros socios|parceiros|configuraci|consenso|accett|dati personali|pubblicit|" +
		"toestemming|akkoord|persoonsgegevens|advertentie|annons|anunci|samtyck|samtykke|kakor|informasjonskapsl|personuppgift|eväste|suostum|mainoksi|küpsis|slapuk|sīkdat|" +
		"ciasteczk|zgod|prywatnoś|twoje dane|reklam|ustawieni|souhlas|súhlas|osobní údaje|kolačić|piškotk|sütik|hozzájárul|adatvédel|consimț|çerez|gizlilik|kabul et|tercihler|" +
		"συγκατάθεσ|απορρήτ|προσωπικά δεδομένα|διαφημίσ|куки|бисквитк|согласи|соглаша|персональн|конфиденциальн|обработк|настройк|налаштуван|згод|" +
		"تعريف الارتباط|الخصوصية|وافق|إعلانات|کوکی|حریم خصوصی|עוגיות|פרטיות|הסכמה|פרסומות|कुकी|सहमत|विज्ञापन|কুকি|คุกกี้|ยินยอม|ความเป็นส่วนตัว|" +
		"đồng ý|quảng cáo|quyền riêng tư|privasi|setuju|クッキー|同意|プライバシー|個人情報|広告|隐私|隱私|个人信息|个性化|条款|條款|쿠키|동의|개인정보|광고"

	browserPhrases = "javascript|browser|not a bot|a moment|one moment|few seconds|hold on|please wait|attention required|captcha|cloudflare|robot|are human|are a human|are a person|" +
		"verif|unusual traffic|automat|redirect|access denied|blocked|ad block|adblock|ad-block|enable|disabled|reload|refresh|security check|connection|this website|this site|" +
		"outdated|veraltet|your region|your country|your location|aktivier|werbeblocker|einen moment|sekunden|verbindung|weitergeleitet|" +
		"navigateur|activer|activez|bloqueur|un instant|patienter|secondes|un humain|vérifi|navegador|habilit|bloqueador|conexión|conexão|segundos|comprobando|automátic|" +
		"abilita|attiva|secondi|connessione|inschakel|seconden|verbinding|przeglądar|połączeni|sekund|prohlížeč|připojení|webbläsar|nettleser|selain|yhtey|sekun|böngész|másodperc|" +
		"tarayıcı|bağlantı|bekleyin|saniye|περιήγησ|δευτερόλεπτ|σύνδεσ|браузер|включите|робот|доступ запрещ|подождите|проверк|перевірк|секунд|запрос|перенаправ|" +
		"متصفح|جافا|اتصال|تحقق|ثوان|مرورگر|דפדפן|חיבור|שניות|ब्राउज़र|प्रतीक्षा|कनेक्शन|सेकंड|เบราว์เซอร์|รอสักครู่|การเชื่อมต่อ|ตรวจสอบ|trình duyệt|kết nối|giây|peramban|koneksi|detik|" +
		"ブラウザ|有効に|ロボット|お待ち|アクセス|数秒|浏览|瀏覽|验证|驗證|启用|啟用|访问|訪問|稍后|稍候|跳转|브라우저|자바스크립트|활성화|잠시만|연결이|자동으로"

	loginPhrases = "subscri|sign in|sign up|log in|login|password|an account|your account|free account|member|free trial|free articles|per month|a month|premium|" +
		"gratis|gratuit|kostenlos|бесплатн|exclusi|exklusi|esclusi|journalis|jornalis|giornalis|periodismo|limit|offerte|oferta|konto|acesso|acceso|een account|" +
		"cancel any|register|support us|continue reading|keep reading|" +
		"abonn|abo |anmeld|melden sie sich|einlogg|registrier|passwort|kündbar|pro monat|zugang|testen sie|" +
		"connectez|identifiez|mot de passe|par mois|réservé|sans engagement|" +
		"suscri|inicia sesión|iniciar sesión|contraseña|regístr|tienes cuenta|sin límites|hazte |assin|abbona|accedi|inlogg|onbeperkt|logga in|logg inn|log ind|prenumer|" +
		"tilaa|tilaus|kirjaudu|tellija|logi sisse|zaloguj|wykup|dostęp|bez ograniczeń|předplat|přihla|predplat|pretplat|előfizet|bejelentkez|abonament|autentific|" +
		"abone|giriş yap|oturum aç|üyeler|sınırsız|συνδρομ|συνδεθείτε|απεριόριστ|подпис|войдите|зарегистр|пароль|без ограничений|передплат|увійдіть|абонам|" +
		"اشترك|اشتراك|مشترك|تسجيل الدخول|لديك حساب|اشتراک|מנוי|התחבר|הצטרפו|सदस्य|लॉग इन|सब्सक्र|สมาชิก|เข้าสู่ระบบ|สมัคร|đăng nhập|đăng ký|tài khoản|langganan|" +
		"ログイン|会員|有料|購読|登録|登录|登入|订阅|訂閱|会员|會員|注册|付费|付費|로그인|구독|회원|유료|가입"

	missingPhrases = "404|not found|not be found|find the page|find that page|no longer available|no longer exists|does not exist|doesn't exist|been removed|been moved|been deleted|looking for|" +
		"you requested|home page|homepage|front page|maintenance|try again|sorry|oops|search|went wrong|unavailable|this address|links below|this domain|for sale|" +
		"nicht gefunden|existiert nicht|nicht mehr verfügbar|startseite|wartung|leider|gewünschte|die suche|verschoben|" +
		"introuvable|n'existe p|n’existe p|accueil|désolé|déplacé|supprimé|vous cherchez|de recherche|" +
		"no encontrad|no existe|lo sentimos|que buscas|buscador|portada|não encontrad|não existe|desculp|página inicial|non trovat|non esiste|spiac|niet gevonden|bestaat niet|helaas|" +
		"hittades inte|finns inte|ikke fundet|ikke funnet|beklager|löytynyt|valitettavasti|etusivu|poistettu|nie znalezion|nie istnieje|niestety|wyszukiwar|stronę główną|" +
		"nenalezen|neexistuje|omlouváme|nem található|nu a fost găsit|bulunamad|üzgünüz|aradığınız|ana sayfa|δεν βρέθηκε|λυπούμαστε|αναζήτηση|" +
		"не найден|не существует|к сожалению|удалена|поиском|на главную|не знайден|на жаль|غير موجود|عذرا|تبحث عن|الرئيسية|یافت نشد|לא נמצא|מצטערים|שחיפשת|नहीं मिल|क्षमा|मुख्य पृष्ठ|" +
		"ไม่พบ|ขออภัย|หน้าแรก|không tìm thấy|rất tiếc|trang chủ|tidak ditemukan|maaf|beranda|" +
		"見つかりません|お探しの|削除され|トップページ|申し訳|不存在|找不到|抱歉|删除|首页|首頁|찾을 수 없|죄송|삭제되|요청하신"

	// gatePhrases end the part of an article that anyone may read.
	gatePhrases = "subscribers only|members only|for subscribers|for paid subscriber|for paying|already a subscriber|already a member|to continue reading|to keep reading|" +
		"to read the rest|to read the full|unlock this|für abonnenten|weiterlesen mit|um weiterzulesen|bereits abonnent|aux abonnés|à nos abonnés|déjà abonné|cet article à lire|" +
		"para suscriptores|para seguir leyendo|ya eres suscriptor|para assinantes|agli abbonati|voor abonnees|för prenumeranter|for abonnenter|tilaajille|для подписчиков|по подписке|" +
		"للمشتركين|למנויים|有料会員限定|会員限定記事|付费阅读|付费内容|订阅后"

	// asidePhrases are what a site offers beneath a post that is all there.
	asidePhrases = "newsletter|inbox|new posts|mailing list|рассылк|" + commentsPhrases

	// voicePhrases are how a site speaks of itself and to its visitor, as a report does not. A
	// word that another language spells alike is left out. Some languages say it with an ending.
	voicePhrases = " you | your | we | our | us | please |this site|this website| wir |wenn du | dein|diese website|ce site|este sitio|questo sito| unser| bitte | ihnen | vous | votre | vos | nous | notre | veuillez |ez vous |" +
		"this page|this domain|diese seite|dieser artikel|cette page|cet article|esta página|este artículo|dit artikel|questo articolo|страниц|сторінк|この記事|本文|" +
		" puoi | vuoi | als je | meld je | kun je | usted| tu | tus | te | tienes | nuestr| nosotros |amos |emos |imos | favor | você| noss| seu | sua | nostr| tuo | tua |iamo | wij | onze | jouw | uw | jij |" +
		" vi | din | ditt | dina | dine | vår| vores |mme | sinu| voit |asi | oletko | meie | sulle | twoj| nasz| nasi | możesz | masz |staj |wróć|amy |imy | vám | vás | vaš| váš | naš| náš |" +
		" ön | kérjük| dumneavoastr| noastr|iniz|ınız|unuz|ünüz|yoruz |imiz|ımız| size | lütfen | σας | μας |ουμε |είτε |ήστε |" +
		" вы | вас | вам | ваш| мы | нам | наш| ви | ми |ите |йте |тесь | نحن |يرجى|فضلك|نستخدم|يمكنك|لديك|إلينا|متصفحك|تبحث| شما | لطفا| אנו | אנחנו | שלנו | שלך | לכם | בבקשה |" +
		" आप| हम |हमार|कृपया| करें |আপন|คุณ|กรุณา|ท่าน|ของเรา|เว็บไซต์นี้| bạn |chúng tôi|vui lòng| anda | kami | silakan |" +
		"您|请|請|我们|我們|本网站|本站|ください|当サイト|お探し|세요|십시오|저희|하신|하시|하실"
)

func saysReadOn(text string) bool { return countPhrases(text, readOnPhrases, "") > 0 }

func saysComments(text string) bool { return countPhrases(text, commentsPhrases, "") > 0 }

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
