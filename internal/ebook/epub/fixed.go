package epub

import (
	"bufio"
	"fmt"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/markup"
)

// WritePicturePage writes a page that holds one picture. If the page has a
// size, it is fixed, and the picture is centred and as large as fits.
func WritePicturePage(out *bufio.Writer, title, link string, picture, page book.Size) {
	put(out, declaration, "<!DOCTYPE html>\n", `<html xmlns="`+markup.XHTML+`"><head><title>`, markup.Escape(title), "</title>")
	var top int64
	size := ""
	if page.Width > 0 && page.Height > 0 && picture.Width > 0 && picture.Height > 0 {
		fmt.Fprintf(out, `<meta name="viewport" content="width=%d, height=%d"/>`, page.Width, page.Height)
		width, height := int64(page.Width), int64(picture.Height)*int64(page.Width)/int64(picture.Width)
		if height > int64(page.Height) {
			width, height = int64(picture.Width)*int64(page.Height)/int64(picture.Height), int64(page.Height)
		}
		// A reader that reflows every book ignores the viewport, so the picture may shrink.
		top, size = (int64(page.Height)-height)/2, fmt.Sprintf("width: %dpx; ", max(width, 1))
	}
	fmt.Fprintf(out, `<style>@page { margin: 0; } body { margin: 0; padding: 0; }</style></head>
<body><div style="padding-top: %dpx"><img src="%s" alt="" style="display: block; margin: 0 auto; %smax-width: 100%%"/></div></body></html>
`, top, markup.Escape(link), size)
}
