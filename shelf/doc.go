// Package shelf is the local library. It decides what to download, files books
// and editions safely, records them, and keeps the trash and the thumbnails.
//
// A book goes through these steps of [Shelf.Sync] (sync.go), in one of several rounds (rounds.go):
//
//  1. It is listed and filtered: listing.go, subscriptions.go.
//  2. Its record is looked for: candidates.go, matches.go.
//  3. What it needs is planned: plan.go for a new book, update.go and versions.go for a known one.
//  4. Its file is downloaded: acquire.go, download.go, validators.go, partial.go, failures.go.
//  5. The file shows which work it is: identify.go, likeness.go.
//  6. A copy in the library is looked for: adopt.go, strays.go, calibre.go.
//  7. It is converted and named: stage.go, convert.go, patterns.go, names.go.
//  8. The change is committed and reported: batch.go, journal.go, announce.go.
//  9. What has left the source is removed: mirror.go, window.go, guest.go, otherlist.go, remove.go, trash.go.
//
// Beside that path:
//
//   - What state.db holds: records.go, indexes.go, sources.go.
//   - What the steps share: shelf.go, view.go, lookups.go, numbers.go, files.go, space.go.
//   - Editions and articles: editions.go, publish.go, expire.go, adopt_editions.go, withdraw.go.
//   - Damage and power cuts: recovery.go, doubts.go, damage.go, mend.go, remnants.go, check.go.
//   - What is shown to the owner: event.go, list.go, offered.go, rowfile.go, items.go, thumbnails.go.
package shelf
