<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:dc="http://purl.org/dc/elements/1.1/">
  <channel>
    <title>Gazette de Nulle-Part</title>
    <link>https://news.example.org/</link>
    <item>
      <title>Le café “Thé &amp; Crème”
        rouvre à l’été</title>
      <link>https://news.example.org/story?id=1&amp;copy=2</link>
      <dc:creator>Zoë Exemple</dc:creator>
      <pubDate>Thu, 04 Mar 2021 16:06:07 +0100</pubDate>
    </item>
    <item>
      <title>Größere Bücherei</title>
      <guid isPermaLink="true">https://news.example.org/2</guid>
    </item>
  </channel>
</rss>
