package opml

// Starter is the file that a new library begins with. It has no active source.
const Starter = `<?xml version="1.0" encoding="UTF-8"?>
<!--
  This file tells readersync what to bring to your reader.

  Edit it in a plain text editor such as Notepad, or with "readersync add URL".
  You can also copy a feed reader's export (any .opml file) into this folder.
  After a sync, readersync-status.log says what arrived and what went wrong.

  Anyone who plugs the reader in can read the passwords in this file.
-->
<opml version="2.0" xmlns:rs="urn:readersync:opml:1">
  <head>
    <title>My reader</title>
  </head>
  <body>
    <!-- Books from an OPDS catalog, such as calibre's, Kavita's or Komga's.
         Put in your address and login, and change isComment to "false". -->
    <outline isComment="true" type="opds" text="Example books" xmlUrl="https://books.example.org/opds"
             rs:user="" rs:password=""/>

    <!-- News. A folder becomes one edition, with a section for each feed in it. -->
    <outline isComment="true" text="Example paper" rs:at="06:30" rs:keep="7">
      <outline type="rss" text="Example news" xmlUrl="https://news.example.org/feed"/>
    </outline>
  </body>
</opml>
`
