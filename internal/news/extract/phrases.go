package extract

// The words that sites put round their articles, in the web's commoner
// languages. They are matched without regard to case or punctuation.

// advertPhrases are a whole line.
const advertPhrases = `ad, ads, advert, advertisement, advertisements, advertising, sponsored, sponsored content, sponsored links,
	sponsored message, sponsor message, paid content, promoted content, promoted stories, skip advertisement, skip ad,
	advertisement skip advertisement, loading, anzeige, anzeigen, werbung, gesponsert, publicité, annonce, contenu sponsorisé,
	publicidad, anuncio, publicidade, pubblicità, advertentie, reclame, reklama, reklam, reklame, annons, mainos, hirdetés, iklan,
	реклама, διαφήμιση, إعلان, פרסומת, विज्ञापन, 广告, 廣告, 広告, スポンサーリンク, 광고, quảng cáo`

// resumePhrases are anywhere in a short line that stands by an advert.
const resumePhrases = `continues below, continues after, continue reading below, continued below, scroll to continue,
	continue reading the main story, scroll down for video, content continues, story continues, article continues, after the ad, after this ad,
	nach der anzeige, nach der werbung, unter der anzeige, après la publicité, après cette publicité, après cette annonce,
	después de la publicidad, tras la publicidad, após a publicidade, depois da publicidade, dopo la pubblicità,
	onder de advertentie, verder na de, после рекламы`

// pointerPhrases open a line or a list that points at other stories.
const pointerPhrases = `related, see also, also see, see more, also read, read also, read next, read this next, must read, must see, don t miss, dont miss,
	recommended, you may also, you might also, you may like, you might like, more from, more on, more about, more like this, more stories,
	more coverage, more news, most read, most popular, trending, popular posts, recent posts, latest news, latest stories, similar posts,
	similar articles, editor s picks, up next, next up, previously, in case you missed it, icymi, also on, explore further, more to explore, keep reading, read these next, what to read next, from around the web, latest posts, more articles, more great, other stories, top stories, watch, watch also, check out,
	lesen sie auch, lesen sie dazu, lesen sie hier, lesen sie mehr, lies auch, auch lesen, auch interessant, auch spannend, siehe auch, mehr zum thema, mehr zu, mehr dazu,
	mehr aus, zum thema, passend dazu, passend zum thema, lesetipp, das könnte, dies könnte, ähnliche artikel, ähnliche beiträge, ähnliche themen, verwandte, empfehlungen, weitere artikel,
	weitere beiträge, weitere themen, weitere news, weitere meldungen, weitere nachrichten, mehr themen, diese artikel könnten, diese beiträge könnten, das interessiert, interessant für, mehr artikel, mehr beiträge, mehr news, mehr von, weitere interessante, neueste beiträge, neueste artikel, letzte beiträge, aktuelle beiträge, beliebte beiträge, lesen sie ebenfalls, auch lesenswert, lese tipp, meistgelesen, meist gelesen,
	lire aussi, à lire, a lire, lire également, voir aussi, à voir, sur le même sujet, sur le même thème, vous aimerez, articles liés, articles similaires, à découvrir, sur le même, dans la même rubrique, ça peut vous intéresser,
	lea también, lee también, leer también, lea además, lea, ver también, vea también, mira también, te puede interesar, le puede interesar, te podría interesar,
	puede interesarte, también te puede, te recomendamos, seguir leyendo, sigue leyendo, le recomendamos, quizás te interese, te interesa, más noticias, además lee, vea además, relacionado, relacionados, relacionadas, noticias relacionadas, artículos relacionados,
	leia também, veja também, veja mais, saiba mais, leggi anche, vedi anche, potrebbe interessarti, ti potrebbe interessare, articoli correlati,
	lees ook, zie ook, gerelateerd, läs också, läs även, les også, læs også, lue myös, czytaj także, czytaj też, czytaj również, zobacz także, zobacz też,
	zobacz również, přečtěte si, baca juga, ilgili haberler, читайте также, читайте по теме, смотрите также, по теме, читайте також,
	اقرأ أيضا, اقرأ أيضاً, קראו גם, यह भी पढ़ें, ये भी पढ़ें, 相关阅读, 相关文章, 相关新闻, 推荐阅读, 延伸阅读, 延伸閱讀, 相關新聞, 関連記事, あわせて読みたい, 관련기사, 관련 기사`

// onwardPhrases point at other stories too, except where they end a feed's teaser.
const onwardPhrases = `read more, more, read, learn more, weiterlesen, mehr lesen, mehr, lire la suite, leer más, lea más, lee más, leia mais,
	leggi di più, lees meer, lees verder, läs mer, les mer, czytaj więcej, читать далее`

// closingPhrases open what follows an article: comments, sharing, tags and the author's portrait.
const closingPhrases = `comments, comment, leave a comment, leave a reply, add a comment, post a comment, join the conversation, join the discussion,
	share, share this, share on, share it, like this, rate this, print, tweet, tags, tagged, filed under, posted in, topics, categories, category,
	about the author, follow us, back to top, previous post, next post, previous article, next article, this entry was posted, was this article helpful, was this helpful, spread the word, sharing is caring, about the authors, about the writer, author bio, published by,
	kommentare, kommentar, schreibe einen kommentar, hinterlasse, kommentieren, teilen, artikel teilen, diesen artikel teilen, beitrag teilen, seite teilen, gefällt mir,
	drucken, schlagwörter, schlagworte, stichworte, kategorien, kategorie, themen, veröffentlicht in, veröffentlicht unter, abgelegt unter, dieser beitrag wurde, dieser eintrag wurde, über den autor, über die autorin, über die autoren, zum autor, zur autorin, zu den autoren, teile diesen, teilen mit, teilen sie, diesen beitrag teilen, artikel drucken, seite drucken, artikel empfehlen, weiterempfehlen,
	vorheriger artikel, nächster artikel, vorheriger beitrag, nächster beitrag, zur übersicht, kommentar verfassen, kommentar schreiben, pressekontakt, kontakt, ansprechpartner, ihr ansprechpartner, ihre ansprechpartnerin, media contact, press contact, contact presse,
	zurück, nach oben, zur startseite, folge uns, folgen sie uns,
	commentaires, laisser un commentaire, partager, partagez, imprimer, mots clés, étiquettes, à propos de l auteur,
	comentarios, deja un comentario, compartir, comparte, etiquetas, sobre el autor, comentários, compartilhe, compartilhar,
	commenti, lascia un commento, condividi, reacties, delen, deel dit, komentarze, udostępnij, tagi, комментарии, поделиться, теги,
	评论, 分享, 标签, 责任编辑, コメント, シェア, タグ, 댓글`

// commentPhrases head the readers' comments, with or without their number.
const commentPhrases = `comments, comment, responses, response, replies, thoughts on, one thought on, reader comments, kommentare, kommentar, ein kommentar, antworten,
	gedanken zu, leserkommentare, commentaires, commentaire, réponses, réflexions sur, comentarios, comentario, respuestas, comentários, commenti, reacties,
	kommentarer, komentarze, komentarzy, комментарии, комментариев, 条评论, 评论, 件のコメント, コメント, 댓글`

// appealPhrases open a sentence that asks something of the reader, and
// offerPhrases say that it is the site that asks.
const (
	appealPhrases = `sign up, signup, subscribe, get, receive, join, follow, like us, become a, support, donate, download, register, enter your, want,
	click here, tap here, never miss, don t miss, stay, keep up, for more, for the latest, to get, to receive, please, thanks for reading, thank you for reading,
	enjoy, enjoyed, enjoying, like this, like what, liked this, if you liked, if you enjoyed, love, be the first, you can follow, you can also, you can sign up, make sure, be sure,
	abonnieren, abonniere, lass dir, lassen sie sich, jetzt, melden sie, melde dich, folgen sie, folge, folgt, erhalten sie, bleiben sie, bleib, verpassen sie, verpasse, holen sie, hol dir, sie wollen, du willst, du möchtest, möchten sie, mit unserem, unterstützen sie, unterstütze, hier,
	abonnez, inscrivez, recevez, suivez, rejoignez, soutenez, retrouvez, suscríbete, suscríbase, hazte, apúntate, recibe, síguenos, sigue, únete, regístrate,
	assine, inscreva, receba, siga, cadastre, iscriviti, abbonati, ricevi, seguici, schrijf je, meld je, abonneer, volg, ontvang,
	zapisz się, prenumerera, подпишитесь, подписывайтесь, 订阅, 欢迎关注, 訂閱`
	// invitationPhrases are those that no sentence of a story opens with.
	invitationPhrases = `sign up for, sign up to, sign up here, sign up now, subscribe to, subscribe now, subscribe here, subscribe for, abonnieren sie, abonnez vous, suscríbete, iscriviti`
	offerPhrases      = `newsletter, newsletters, inbox, mailing list, email address, email updates, email alerts, by email, via email, daily email, weekly email, our email, briefing,
	subscriber, subscribers, subscription, subscribe, our app, news app, our podcast, our journalism, our work, patreon, our channel, youtube channel, us on, twitter, facebook, instagram, telegram, whatsapp, google news,
	postfach, posteingang, per e mail, per mail, abonnieren, infolettre, lettre d information, boîte mail, boletín, boletim, nieuwsbrief, nyhetsbrev, newslettera, рассылку, канал, 电子报, 電子報, 公众号`
)

// contactPhrases are anywhere in a closing line that says how to reach the author or the site.
const contactPhrases = `can be reached, may be reached, can be contacted, follow him, follow her, follow them, follow me, follow us, reach him, reach her, contact him, contact her,
	email him, email her, email us, contact the author, contact the reporter, contact the writer, to reach the reporter, to contact the, write to, e mail her, e mail him, have a tip, got a tip, have a story, got a story, on twitter at,
	affiliate links, affiliate commission, earn a commission, affiliate link, partnerlinks, permalink, permalien`

// portraitPhrases follow an author's name where the author is presented.
const portraitPhrases = `is, covers, writes, reports, has been, ist, schreibt, arbeitet, lebt, est, es, é, è`

// noticePhrases are anywhere in a line of small print.
const noticePhrases = `all rights reserved, may not be published broadcast, site uses cookies, website uses cookies, we use cookies, enable javascript, requires javascript,
	javascript is disabled, your browser does not support, your browser doesn t support, uses akismet, email address will not be published,
	alle rechte vorbehalten, verwendet cookies, verwendet akismet, javascript aktivieren, aktivieren sie javascript, externen inhalt, externe inhalte, externer inhalt, redaktioneller inhalt, accept cookies, allow cookies, accept the cookies, cookie settings, cookie preferences,
	cookie einstellungen, accepter les cookies, tous droits réservés, todos los derechos reservados,
	todos os direitos reservados, riproduzione riservata, tutti i diritti riservati, все права защищены, 版权所有, 無断転載`

// bylinePhrases come before an author's name, and datePhrases before a date.
const (
	bylinePhrases = `by, written by, posted by, words by, words, story by, reporting by, author, von, text, autor, autorin, geschrieben von, verfasst von, ein beitrag von,
	par, écrit par, auteur, por, escrito por, di, scritto da, door, av, af, oleh, автор, 作者, 文, 记者`
	datePhrases = `published, first published, originally published, posted, updated, last updated, last modified, modified, created, submitted, date,
	veröffentlicht, publiziert, aktualisiert, zuletzt aktualisiert, erstellt, geschrieben, gepostet, stand, datum, publié, mis à jour, modifié,
	publicado, actualizado, atualizado, pubblicato, aggiornato, gepubliceerd, geplaatst, publicerad, uppdaterad, opublikowano, опубликовано, обновлено,
	发布时间, 发布于, 更新, 公開, 입력`
	agoPhrases         = `ago, vor, il y a, hace, há, fa, geleden, sedan, temu, назад`
	readingTimePhrases = `min read, mins read, minute read, minutes read, reading time, read time, lesezeit, lesedauer, de lecture, de lectura, de leitura, di lettura, leestijd`
)

// creditPhrases come before the name of a picture's maker.
const creditPhrases = `photo, photos, photograph, photographer, photo credit, photo by, image, images, image credit, image source, image copyright, picture, credit, credits, copyright, illustration,
	foto, fotos, bild, bilder, bildquelle, bildquellen, bildnachweis, titelbild, symbolbild, symbolfoto, archivfoto, fotocredit, fotograf, headerbild, artikelbild, vorschaubild, screenshot, beitragsbild, grafik, crédit, crédit photo, crédits, imagen, crédito, фото`

// controlPhrases are all of a button in a gallery.
const controlPhrases = `caption, close, enlarge, zoom, expand, toggle caption, hide caption, show caption, image caption, media caption, more, less, next, previous,
	buy photo, image, back to gallery, save, save article, bookmark, listen, listen to this article, listen to article, listen to this story, copy link, merken, artikel anhören, vorlesen, view gallery, vergrößern, bild vergrößern, bild anzeigen, bild schließen, schließen, agrandir, fermer, ampliar, cerrar`

// counterPhrases are the words round the numbers in "Image 3 of 12".
const counterPhrases = `image, photo, photos, picture, slide, of, bild, foto, von, sur, de, di, van`

// nextPagePhrases are all of a link's words, and can only mean the same article.
const nextPagePhrases = `next page, continue to next page, continued on next page, nächste seite, zur nächsten seite, weiter auf seite, page suivante, página siguiente,
	siguiente página, próxima página, página seguinte, pagina successiva, pagina seguente, volgende pagina, nästa sida, neste side, næste side,
	następna strona, další strana, sonraki sayfa, halaman selanjutnya, halaman berikutnya, следующая страница, 下一页, 下一頁, 下页, 次のページ, 次ページ, 다음 페이지`

// ownVoicePhrases tell a site's appeal from a sentence of the article that begins and goes on like one.
const ownVoicePhrases = `our, us, me, my, newsletter, newsletters, inbox, mailing list, subscribe, subscription, patreon, donate, donation,
	uns, unser, unsere, unseren, unserem, unserer, postfach, abonnieren, nous, notre, nos, infolettre, abonnez, nuestro, nuestra, boletín,
	suscríbete, nosso, nossa, boletim, nostro, nostra, iscriviti, onze, nieuwsbrief, nyhetsbrev, newslettera, наш, нашу, рассылку, канал,
	电子报, 電子報, 公众号`
