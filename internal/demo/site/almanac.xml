<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xmlns:opds="http://opds-spec.org/2010/catalog">
  <id>urn:readersync:demo:almanac</id>
  <title>The Tide Almanac</title>
  <updated>{today}</updated>
  <entry>
    <id>urn:readersync:demo:winter</id>
    <title>Winter Issue</title>
    <author><name>The Tide Almanac</name></author>
    <updated>2026-01-01T00:00:00Z</updated>
    <link rel="http://opds-spec.org/image" href="winter.jpg" type="image/jpeg"/>
    <link rel="http://opds-spec.org/acquisition" href="winter.epub" type="application/epub+zip"/>
  </entry>
</feed>
