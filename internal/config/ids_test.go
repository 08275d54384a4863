package config_test

import (
	"testing"

	"readersync/internal/config"
	"readersync/internal/testkit"
)

// Libraries are keyed by these, which release 1 gave.
func TestSourceIDsStayAsTheyAre(t *testing.T) {
	settings, err := config.Load(t.Context(), config.Options{Library: t.TempDir(), Data: []byte(testkit.OPML(`
		<outline xmlUrl="http://Books.test:80/opds?b=1&amp;token=A" path="New"/><outline xmlUrl="http://books.test/opds?token=B&amp;b=1" path="New"/>
		<outline xmlUrl="https://[::1]:8443/opds"/><outline xmlUrl="https://[::1]:8443/opds" user="bob" password="x"/>`))})
	testkit.Must(t, err)
	var ids []string
	for _, source := range settings.Sources {
		ids = append(ids, source.ID)
	}
	testkit.Equal(t, ids, "2a37e40c710b3e28", "eb96ca499a434f18", "f110da9d668399a2", "d37c0dd94db0271a")
}
