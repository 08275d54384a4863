<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom" xmlns:opds="http://opds-spec.org/2010/catalog">
  <id>urn:readersync:demo:shelf</id>
  <title>My shelf</title>
  <updated>{today}</updated>
  <entry>
    <id>urn:readersync:demo:parcel</id>
    <title>The Parcel Inside the Parcel</title>
    <author><name>The Postmaster</name></author>
    <updated>2026-01-01T00:00:00Z</updated>
    <link rel="http://opds-spec.org/image" href="parcel.jpg" type="image/jpeg"/>
    <link rel="http://opds-spec.org/acquisition" href="parcel.zip" type="application/zip">
      <opds:indirectAcquisition type="application/epub+zip"/>
    </link>
  </entry>
</feed>
