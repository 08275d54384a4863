<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xmlns:opds="http://opds-spec.org/2010/catalog">
  <id>urn:readersync:demo:shelf</id>
  <title>My shelf</title>
  <updated>{today}</updated>
  <link rel="next" href="shelf-2.xml" type="application/atom+xml;profile=opds-catalog;kind=acquisition"/>
  <entry>
    <id>urn:readersync:demo:lamp</id>
    <title>The Lamp That Kept Count</title>
    <author><name>The Keeper</name></author>
    <updated>2026-01-01T00:00:00Z</updated>
    <link rel="http://opds-spec.org/image" href="lamp.jpg" type="image/jpeg"/>
    <link rel="http://opds-spec.org/acquisition" href="lamp.epub" type="application/epub+zip"/>
  </entry>
  <entry>
    <id>urn:readersync:demo:map</id>
    <title>A Map of Small Weather</title>
    <author><name>The Surveyor</name></author>
    <updated>2026-01-01T00:00:00Z</updated>
    <link rel="http://opds-spec.org/image" href="map.jpg" type="image/jpeg"/>
    <link rel="http://opds-spec.org/acquisition" href="map.epub" type="application/epub+zip"/>
  </entry>
</feed>
