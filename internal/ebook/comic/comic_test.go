package comic_test

import (
	"fmt"
	"testing"

	"readersync/internal/ebook/container/archivetest"
	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/convert/converttest"
	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
	"readersync/internal/testkit/readback"
	"readersync/internal/testkit/samplebooks"
)

func TestComics(t *testing.T) {
	members := append(samplebooks.Comic(), samplebooks.File("Chapter 2/page 5.jpg", "\xff\xd8\xff cut"))
	for name, archive := range map[string]func(*testing.T) []byte{
		"CBZ": func(*testing.T) []byte { return testkit.Zip(members...) },
		"CBR": func(*testing.T) []byte { return archivetest.RAR{DictionaryBits: 17}.V5(members...) },
		"CB7": func(t *testing.T) []byte { return archivetest.SevenZip(t, []string{"-t7z"}, members...) },
	} {
		t.Run(name, func(t *testing.T) {
			data := archive(t)
			got := converttest.To(t, format.EPUB, data)
			if pictures := fmt.Sprint(got.Pictures); pictures != "[{0 100 150} {0 200 300} {0 300 400} {0 600 6}]" {
				t.Errorf("the pages are %s", pictures)
			}
			testkit.Contains(t, got.Package, `page-progression-direction="rtl"`, "pre-paginated", "<dc:title>Tide &amp; Time 03<", "<dc:creator>Another<", `series_index" content="3"`)
			testkit.Contains(t, got.Read(t, got.Pages[0]), `content="width=600, height=800"`, "width: 533px")
			testkit.Contains(t, got.Warnings, "page 5.jpg: the picture is damaged")
			testkit.Equal(t, got.Outline(0), "Chapter 2>", "Chapter 10>")

			kindle := converttest.To(t, format.AZW3, data)
			kindle.Keeps(t, got.Book)
			testkit.Contains(t, kindle.Summary, "(122): true", "(123): comic", "(126): 600x800", "(525): horizontal-rl", "(527): rtl")

			repacked, _, err := converttest.Attempt(t.Context(), t, data, convert.Options{To: format.CBZ})
			if testkit.Must(t, err); converttest.Unzip(t, repacked, members[0].Name) != string(members[0].Data) {
				t.Error("repacking changed a page")
			}
		})
	}
}

func TestAStripIsCutIntoPagesAndBookmarksFollow(t *testing.T) {
	got := converttest.To(t, format.EPUB, testkit.Zip(samplebooks.File("1.png", samplebooks.PNG(600, 3000)), samplebooks.File("2.png", samplebooks.PNG(50, 60)),
		samplebooks.File("comicinfo.xml", `<ComicInfo><Title>T</Title><Manga>Yes</Manga><Pages><Page Image="1" Bookmark="End" Type="FrontCover"/></Pages></ComicInfo>`)))
	height := 0
	for _, p := range got.Pictures {
		if height += p.Height; p.Height > 800 {
			t.Errorf("a page is %v", p)
		}
	}
	if height != 3060 {
		t.Errorf("the pages are %v", got.Pictures)
	}
	last := len(got.Pages)
	testkit.Contains(t, got.Read(t, "EPUB/nav.xhtml")+got.Package, fmt.Sprintf(`"page-%d.xhtml">End<`, last), fmt.Sprintf(`id="cover" href="picture-%d.png"`, last))
	converttest.Lacks(t, got.Package, "rtl")
}

func FuzzComicInfo(f *testing.F) {
	f.Add("a/1.png", `<ComicInfo><Title>A</Title><Number>1</Number><Series>B</Series><Pages><Page Image="1" Type="FrontCover" Bookmark="C"/></Pages></ComicInfo>`)
	picture := samplebooks.PNG(2, 2)
	temps := converttest.Temps(f)
	f.Fuzz(func(t *testing.T, name, info string) {
		if out := converttest.Try(t, convert.Options{To: format.EPUB, NewTemp: temps}, testkit.Zip(samplebooks.File("0.png", picture), samplebooks.File(name[:min(len(name), 99)]+".png", picture), samplebooks.File("ComicInfo.xml", info))); out != nil {
			readback.EPUB(t, out)
		}
	})
}

func TestFoldersAreTheNestedContents(t *testing.T) {
	var members []testkit.Member
	for _, name := range []string{"0", "Vol 1/Ch 1/1", "Vol 1/Ch 1/2", "Vol 1/Ch 2/1", "Vol 2/Ch 1/1"} {
		members = append(members, samplebooks.File("./Series/"+name+".png", samplebooks.PNG(2, 2)))
	}
	got := converttest.With(t, convert.Options{To: format.EPUB, Name: "Whole"}, testkit.Zip(append(members, samplebooks.File("ComicInfo.xml",
		`<ComicInfo><Page Image="1" Type="FrontCover"/><Page Image="2" Type="FrontCover"/></ComicInfo>`))...))
	testkit.Equal(t, got.Outline(0), "Whole>", "Vol 1>", " Ch 1>", " Ch 2>", "Vol 2>", " Ch 1>")
	testkit.Contains(t, got.Package, `id="cover" href="picture-2.png"`)
}
