package devices

import (
	"image/jpeg"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"readersync/internal/ebook/format"
	"readersync/internal/picture"
	"readersync/internal/storage/layout"
	"readersync/internal/testkit"
)

func TestModels(t *testing.T) {
	for name, want := range map[string]Info{
		"generic":    {Model: "Generic reader", Screen: picture.Box{Width: 1072, Height: 1448}, Edition: format.EPUB},
		"kobo":       {Model: "Kobo Clara HD", Firmware: "4.38.21908", Screen: picture.Box{Width: 1072, Height: 1448}, Edition: format.KEPUB},
		"tolino":     {Model: "Tolino shine color", Firmware: "5.6.209315", Screen: picture.Box{Width: 1072, Height: 1448, Colour: true}, Edition: format.EPUB},
		"kindle":     {Model: "Kindle Paperwhite 5", Firmware: "5.16.2", Screen: picture.Box{Width: 1236, Height: 1648}, Edition: format.MOBI, Folder: "documents"},
		"pocketbook": {Model: "PocketBook", Screen: picture.Box{Width: 1404, Height: 1872}, Edition: format.EPUB},
		"remarkable": {Model: "reMarkable Paper Pro", Screen: picture.Box{Width: 1620, Height: 2160, Colour: true}, Edition: format.EPUB},
	} {
		got := newRig(t, models()[name]).open().Info()
		if got.Model != want.Model || got.Firmware != want.Firmware || got.Screen != want.Screen || got.Edition != want.Edition || got.Folder != want.Folder {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestAKindleTakesEPUBOnlyOnceKOReaderHasBeenUsed(t *testing.T) {
	r := newRig(t, models()["kindle"])
	r.write(files{"koreader/reader.lua": ""})
	if formats := r.open().Info().Formats; slices.Contains(formats, format.EPUB) {
		t.Errorf("got %q", formats)
	}
	r.write(files{"koreader/settings.reader.lua": ""})
	if info := r.open().Info(); info.Edition != format.EPUB || !info.Covers {
		t.Errorf("got %+v", info)
	}
	if r.options.Reader = "stock"; r.open().Info().Edition != format.MOBI {
		t.Error("the owner's choice was ignored")
	}
}

func TestUnknownNamesAreRefused(t *testing.T) {
	for _, o := range []Options{{Kind: "nook"}, {Reader: "nook"}} {
		if _, err := Open(o); err == nil || !strings.Contains(err.Error(), `"nook"`) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
}

func TestLocate(t *testing.T) {
	h := Host{Root: t.TempDir(), Home: "home"}
	for _, step := range []struct {
		add  files
		want string
	}{
		{files{"media/ann/STICK/documents/": ""}, filepath.Join("home", "ReaderSync")},
		{files{"media/ann/KOBOeReader/.kobo/version": ""}, h.path("media/ann/KOBOeReader")},
		{files{"proc/mounts": "/dev/sdb /media/ann/KOBOeReader vfat rw 0 0\n/dev/sdc /mnt/my\\040kindle vfat rw 0 0\n"}, h.path("media/ann/KOBOeReader")},
		{files{"mnt/my kindle/documents/": "", "mnt/my kindle/system/": ""}, ""},
		{files{"ebrmain/": ""}, h.path("mnt/ext1")},
	} {
		step.add.write(t, h.Root)
		if got, _, err := Locate(h); got != step.want || (err != nil) != (step.want == "") {
			t.Fatalf("with %q got %q, %v; want %q", step.add, got, err, step.want)
		}
	}
}

func TestCoversHaveTheNamesAndSizesThatReadersLookFor(t *testing.T) {
	for _, c := range []struct {
		model  model
		name   string
		height int
	}{
		{models()["kobo"], ".kobo-images/146/46/file____mnt_onboard_Books_a_b_epub - N3_LIBRARY_FULL.parsed", 530},
		{models()["kobo"], ".kobo-images/146/46/file____mnt_onboard_Books_a_b_epub - N3_LIBRARY_GRID.parsed", 223},
		{koboWith("5.8.0", "393"), ".kobo-images/146/46/file____mnt_onboard_Books_a_b_epub - N3_LIBRARY_GRID.parsed", 223},
		{models()["kindle"], "system/thumbnails/thumbnail_B00SAMPLE_PDOC_portrait.jpg", 500},
	} {
		r := newRig(t, c.model)
		r.add(r.open(), book)
		if size, err := jpeg.DecodeConfig(strings.NewReader(readFiles(t, r.options.Library)[c.name])); err != nil || size.Height != c.height {
			t.Errorf("%s: got height %d, %v", c.name, size.Height, err)
		}
	}
}

func TestTolinoModeGetsEPUBAndNoCoverButLosesAnOldOne(t *testing.T) {
	for firmware, cover := range map[string]string{"5.4.0": "_mnt_onboard_Books_a_b_epub", "5.10.0": "_mnt_onboard_Books_a_b.epub"} {
		r := newRig(t, koboWith(firmware, "691"))
		d := r.add(r.open(), book)
		if info := r.open().Info(); info.Formats[0] != format.EPUB || info.Covers || exists(r.options.Library, layout.KoboCovers) {
			t.Errorf("%s: got %+v, or a cover", firmware, info)
		}
		r.write(files{layout.KoboCovers + "/" + cover: "old"})
		if testkit.Must(t, r.open().Removed(r.vol, d)); exists(r.options.Library, layout.KoboCovers, cover) {
			t.Errorf("%s is left", cover)
		}
	}
}

func TestRecentModelsGetTheirScreens(t *testing.T) {
	if name, _ := koboModel(395, picture.Box{}); name != "Kobo Clara BW" {
		t.Errorf("395 is %s", name)
	}
	for codes, want := range map[string]picture.Box{
		"455 4EP":                 {Width: 1264, Height: 1680, Colour: true},
		"4PG 4PE 4PL 4F8 4FA 454": {Width: 1986, Height: 2648},
		"4VX 4PF 4PH 4F9 4FB 46P": {Width: 1986, Height: 2648, Colour: true},
	} {
		for code := range strings.FieldsSeq(codes) {
			if name, got := kindleModel("G00"+code+"0000000000", picture.Box{}); got != want {
				t.Errorf("%s is %s with %+v", code, name, got)
			}
		}
	}
}

func TestAKoboCoverWhoseNameIsTooLongForFATIsLeftOut(t *testing.T) {
	r := newRig(t, models()["kobo"])
	r.add(r.open(), "Books/"+strings.Repeat("long ", 45)+".epub")
	if exists(r.options.Library, layout.KoboCovers) {
		t.Error("a cover was cached")
	}
}

func TestAKindlesOwnThumbnailIsNeitherReplacedNorRemoved(t *testing.T) {
	const name = "system/thumbnails/thumbnail_B00SAMPLE_PDOC_portrait.jpg"
	r := newRig(t, models()["kindle"])
	r.write(files{name: "the shop's"})
	testkit.Must(t, r.open().Removed(r.vol, r.add(r.open(), book)))
	if got := readFiles(t, r.options.Library)[name]; got != "the shop's" {
		t.Errorf("got %.20q", got)
	}
}

func FuzzThumbnailName(f *testing.F) {
	for _, seed := range []string{mobi("B00", "EBOK"), mobi("../../documents/x", "EBOK"), mobi("a\x00", "P"), mobi("B00", "EBOK")[:150]} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, book string) {
		if name := thumbnailName(strings.NewReader(book)); strings.ContainsAny(name, "/\\\x00") {
			t.Errorf("got %q", name)
		}
	})
}

func TestKobosReadingStateIsReadWithoutATrace(t *testing.T) {
	r := newRig(t, models()["kobo"])
	r.write(files{"news/": ""})
	r.sql(filepath.Join(r.options.Library, koboDatabase), `
		CREATE TABLE content (ContentID TEXT NOT NULL, ContentType TEXT, ReadStatus INT, ___PercentRead INTEGER, PRIMARY KEY (ContentID));
		INSERT INTO content VALUES ('file:///mnt/onboard/new.epub', '6', 0, 0), ('file:///mnt/onboard/open.epub', '6', 0, 0),
			('file:///mnt/onboard/news/done.epub', '6', 2, 0), ('file:///mnt/onboard/odd.epub', '6', NULL, NULL);
		PRAGMA wal_checkpoint(TRUNCATE);
		UPDATE content SET ReadStatus = 1 WHERE ContentID LIKE '%open%';`)
	before := readFiles(t, r.options.Library)
	for book, want := range map[string]ReadState{"new.epub": Unread, "open.epub": Started, "News/done.epub": Started, "odd.epub": Unknown, "absent.epub": Unknown} {
		r.wantReading(book, want)
	}
	if !maps.Equal(before, readFiles(t, r.options.Library)) {
		t.Error("the database was changed")
	}
	r.write(files{".adds/koreader/history.lua": ""})
	r.wantReading("new.epub", Unknown)
}

func TestKindlesSignsOfReading(t *testing.T) {
	r := newRig(t, models()["kindle"])
	r.write(files{"documents/a.sdr/a0f.mbs": "", "documents/b.sdr/b.apnx": ""})
	r.sql(r.options.Host.path("/var/local/cc.db"), `CREATE TABLE Entries (p_uuid PRIMARY KEY, p_location, p_percentFinished);
		INSERT INTO Entries VALUES ('1', '/mnt/us/documents/b.mobi', 0), ('2', '/mnt/us/documents/c.mobi', 3.5);`)
	r.wantReading("documents/a.mobi", Started)
	r.wantReading("documents/b.mobi", Unknown)
	r.wantReading("documents/c.mobi", Started)
}

func TestPocketBooksSignsOfReading(t *testing.T) {
	r := newRig(t, models()["pocketbook"])
	r.sql(filepath.Join(r.options.Library, "system/explorer-3/explorer-3.db"), `
		CREATE TABLE files (id INTEGER PRIMARY KEY, book_id, filename); INSERT INTO files VALUES (1, 7, 'a.epub'), (2, 8, 'b.epub');
		CREATE TABLE books_settings (bookid, cpage, completed); INSERT INTO books_settings VALUES (7, 12, 0), (8, 0, 0);`)
	r.wantReading("Books/a.epub", Started)
	r.wantReading("Books/b.epub", Unknown)
}

func TestKOReadersCentralRecordsAndPlatosCount(t *testing.T) {
	r := newRig(t, models()["kobo"]).fromPC()
	r.write(files{
		".adds/koreader/history.lua": `return { { ["file"] = "/mnt/onboard/Books/a.epub" } }`,
		".adds/koreader/docsettings/mnt/onboard/Books/b.sdr/metadata.epub.lua": "",
		".fat32-epoch": "", "Books/c.epub": "12345", "Books/d.epub": "1234", ".reading-states/0000010000000005.json": "{}",
	})
	epoch := time.Date(1980, 1, 2, 0, 0, 0, 0, time.UTC)
	for name, after := range map[string]time.Duration{".fat32-epoch": 0, "Books/c.epub": 256 * time.Second} {
		testkit.Must(t, os.Chtimes(filepath.Join(r.options.Library, name), epoch, epoch.Add(after)))
	}
	for book, want := range map[string]ReadState{"a": Started, "b": Started, "c": Started, "d": Unknown} {
		r.wantReading("Books/"+book+".epub", want)
	}
}

func TestABookThatAProgramHoldsOpenIsStarted(t *testing.T) {
	r := newRig(t, models()["pocketbook"])
	files{"proc/0/fd/": ""}.write(t, r.options.Host.Root)
	if err := os.Symlink(filepath.Join(r.options.Library, book), r.options.Host.path("proc/0/fd/9")); err != nil {
		testkit.Missing(t, "no symbolic links here")
	}
	r.wantReading(book, Started)
}

func TestRemarkableRecords(t *testing.T) {
	r := newRig(t, models()["remarkable"])
	r.options.Now = func() time.Time { return time.UnixMilli(1700000000123) }
	record := func(id string) xochitlRecord {
		record, err := readRecord(r.vol, path.Join(xochitlFolder, id))
		testkit.Must(t, err)
		return record
	}
	d := r.add(r.open(), "News/Town/1.epub")
	stem := strings.TrimSuffix(d.Path, ".epub")
	got := record(path.Base(stem))
	town := record(got.Parent)
	news := record(town.Parent)
	if got != (xochitlRecord{VisibleName: d.Title, Type: "DocumentType", Parent: got.Parent, LastModified: "1700000000123", Version: 1}) ||
		town.VisibleName != "Town" || town.Type != "CollectionType" || news.VisibleName != "News" || news.Parent != "" {
		t.Errorf("got %+v in %+v in %+v", got, town, news)
	}
	if content := readFiles(t, r.options.Library)[stem+".content"]; content != `{"fileType":"epub"}` {
		t.Errorf("got %s", content)
	}
	r.write(files{stem + ".metadata": `{"lastOpened": "1700000000999"}`, path.Join(xochitlFolder, got.Parent+".metadata"): `{"parent": "trash"}`})
	r.wantReading(d.Path, Started)
	if r.add(r.open(), "News/Town/2.epub"); record(documentID("News/Town/2.epub")).Parent != town.Parent {
		t.Error("a new document went into a folder that is in the trash")
	}
}

func TestRefreshNeverInterrupts(t *testing.T) {
	const view = "qndb -m ndbCurrentView"
	for _, c := range []struct {
		model          string
		answers        map[string]string
		explicit, done bool
		ran            []string
	}{
		{"kobo", map[string]string{"ndbCurrentView": "ReadingView"}, false, false, []string{view}},
		{"kobo", map[string]string{"ndbCurrentView": "fails"}, false, false, []string{view}},
		{"kobo", map[string]string{"ndbCurrentView": "ReadingView"}, true, false, []string{view}},
		{"kobo", map[string]string{"ndbCurrentView": "FullScreenDragonPowerView"}, false, false, []string{view}},
		{"kobo", map[string]string{"ndbCurrentView": "N3BrowserView"}, false, false, []string{view}},
		{"kobo", map[string]string{"ndbCurrentView": "DragonLibraryView"}, false, true, []string{view, "qndb -m n3fssSyncOnboard"}},
		{"kobo", map[string]string{"ndbCurrentView": "HomePageView", "n3fssSyncOnboard": "fails"}, false, true,
			[]string{view, "qndb -m n3fssSyncOnboard", "qndb -m pfmRescanBooks"}},
		{"kindle", nil, false, true, []string{"lipc-set-prop -i com.lab126.scanner doFullScan 1"}},
		{"pocketbook", nil, false, false, nil},
		{"pocketbook", nil, true, true, []string{"scanner.app"}},
		{"remarkable", nil, false, false, nil},
		{"remarkable", nil, true, true, []string{"systemctl reset-failed xochitl", "systemctl try-restart xochitl"}},
	} {
		r := newRig(t, models()[c.model])
		r.answers = c.answers
		if done, err := r.open().Refresh(t.Context(), c.explicit); done != c.done || err != nil || !slices.Equal(r.ran, c.ran) {
			t.Errorf("%+v: got %v, %v, %q", c, done, err, r.ran)
		}
	}
}

func TestAnOldKindlesBatteryIsAskedOfItsPowerService(t *testing.T) {
	r := newRig(t, models()["kindle"])
	r.answers = map[string]string{"battLevel": "41", "isCharging": "0"}
	if percent, charging, known := r.open().Battery(); percent != 41 || charging || !known {
		t.Errorf("got %d, %v, %v", percent, charging, known)
	}
}
