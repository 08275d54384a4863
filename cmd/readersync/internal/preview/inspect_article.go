package preview

import (
	"context"
	"errors"
	"fmt"
	"io"

	"readersync/internal/news/article"
	"readersync/internal/web"
	"readersync/internal/web/secret"
)

// usualScreenWidth only chooses among the sizes of a picture.
const usualScreenWidth = 1072

// InspectedArticle is what an edition would take from a web page. It holds no secret.
type InspectedArticle struct {
	Title   string
	Authors []string
	article.Parts
	Words    int
	Warnings []string
}

// Selectors are a source's select and drop.
type Selectors struct{ Select, Drop string }

// InspectArticle reads the web page that a file name or a URL names, and from
// a URL its next pages too. The error names the target, and holds no secret.
func InspectArticle(ctx context.Context, client *web.Client, target string, selectors Selectors) (InspectedArticle, error) {
	var secrets secret.Redactor
	editor := article.Editor{ScreenWidth: usualScreenWidth}
	var found article.Article
	story := article.Story{Select: selectors.Select, Drop: selectors.Drop, Images: true, Redact: secrets.Content}
	name := target
	var err error
	if isAddress(target) {
		name, err = openAddress(client, target, &secrets, func(session *web.Session, address string) (err error) {
			story.URL, story.Get = address, session
			found, err = editor.FromAddress(ctx, story)
			return err
		})
	} else {
		err = openFile(target, func(file io.Reader) (err error) {
			found, err = editor.FromDocument(ctx, story, &web.Response{Body: io.NopCloser(file), Length: -1})
			return err
		})
	}
	if err != nil {
		return InspectedArticle{}, secrets.Error(fmt.Errorf("%s: %w", name, err))
	}
	if len(found.Body) == 0 {
		found.Problems = append(found.Problems, errors.New("no article was found, so an edition would keep the feed's text; if the page shows one without JavaScript, name it with --select"))
	}
	result := InspectedArticle{Title: found.Title, Parts: article.PartsOf(found.Body), Words: found.Words}
	for _, text := range []*string{&result.Title, &result.Subtitle, &result.LeadCaption, &result.Text} {
		*text = secrets.Content(*text)
	}
	for _, author := range found.Authors {
		result.Authors = append(result.Authors, secrets.Content(author))
	}
	for _, problem := range found.Problems {
		result.Warnings = append(result.Warnings, secrets.Text(problem.Error()))
	}
	return result, nil
}
