<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
  <id>urn:example:shelf</id>
  <title>Bibliothèque d’essai</title>
  <entry>
    <id>urn:example:1</id>
    <title>Contes &amp; légendes
      de l’été</title>
    <author><name>Zoë Exemple</name></author>
    <updated>2021-03-04T16:06:07+01:00</updated>
    <link rel="http://opds-spec.org/acquisition" type="application/epub+zip" href="https://books.example.org/get?id=1&amp;copy=2"/>
  </entry>
  <entry>
    <id>urn:example:2</id>
    <title>Größere Bücher</title>
    <link rel="subsection" type="application/atom+xml;profile=opds-catalog" href="https://books.example.org/more"/>
  </entry>
</feed>
