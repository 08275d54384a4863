package opml

// placeholder stands in an empty body, which OPML does not allow.
const placeholder = "No sources yet"

// Starter is the file that the device packages ship. It has no active source.
const Starter = `<?xml version="1.0" encoding="UTF-8"?>
<!--
  This file tells readersync what to bring to your reader.

  Edit it in a plain text editor such as Notepad, or with "readersync add URL".
  You can also copy a feed reader's export (any .opml file) into this folder.
  Or make a plain file readersync.txt here, with one address on each line.
  After a sync, readersync-status.log says what arrived and what went wrong.

  Anyone who plugs the reader in can read the passwords in this file.

  Books from an OPDS catalog, such as calibre's, Kavita's or Komga's:

    <outline type="opds" text="Home" xmlUrl="https://books.example.org/opds" rs:user="me" rs:password="mine"/>

  On a Kobo, add rs:convert="always" to get its own KEPUB books, with reading statistics.

  News. A folder becomes one edition, with a section for each feed in it:

    <outline text="Morning paper" rs:at="06:30" rs:keep="7">
      <outline type="rss" text="Town news" xmlUrl="https://news.example.org/feed"/>
    </outline>

  Copy an example to the marked place below, and put in your own addresses.
-->
<opml version="2.0" xmlns:rs="` + Namespace + `">
  <head>
    <title>My reader</title>
  </head>
  <body>
    <outline text="` + placeholder + `" isComment="true"/>
    <!-- Your sources go below this line. -->

  </body>
</opml>
`

// empty is the file that an edit begins with when there is none.
const empty = `<opml version="2.0" xmlns:rs="` + Namespace + `">
  <head>
    <title>My reader</title>
  </head>
  <body>
  </body>
</opml>
`
