name: Something went wrong
description: A book or a paper did not arrive, looks wrong, or the reader misbehaves.
labels: [bug]
body:
  - type: textarea
    id: what
    attributes:
      label: What happened?
      description: What you did, what you expected, and what you saw instead.
    validations:
      required: true
  - type: textarea
    id: doctor
    attributes:
      label: The doctor's file
      description: >-
        Attach readersync-doctor.log from the top of the reader's drive. The page "Troubleshooting" in the docs says how to make it
        without a terminal; in one, run `readersync doctor --write`. It holds no password or key. Never attach readersync.opml, which does.
    validations:
      required: true
  - type: input
    id: server
    attributes:
      label: Server or site
      description: Such as calibre 8, Kavita, or the public address of a feed.
