<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
  <id>urn:readersync:demo</id>
  <title>The Lending Room</title>
  <updated>{today}</updated>
  <link rel="start" href="catalog.xml" type="application/atom+xml;profile=opds-catalog;kind=navigation"/>
  <link rel="http://opds-spec.org/shelf" href="shelf.xml" type="application/atom+xml;profile=opds-catalog;kind=acquisition"/>
  <link rel="http://opds-spec.org/subscriptions" href="almanac.xml" type="application/atom+xml;profile=opds-catalog;kind=acquisition"/>
  <entry>
    <id>urn:readersync:demo:shelf</id>
    <title>My shelf</title>
    <updated>{today}</updated>
    <link rel="subsection" href="shelf.xml" type="application/atom+xml;profile=opds-catalog;kind=acquisition"/>
  </entry>
</feed>
