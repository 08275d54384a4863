package addresses

import (
	"cmp"
	"errors"
	"strings"
)

// fromKOReader reads the OPDS plugin's opds.lua, the settings.reader.lua of
// versions before it, or the news downloader's feed_config.lua.
func fromKOReader(text string) (List, error) {
	top, err := parseLua(text)
	if err != nil {
		return List{}, err
	}
	list := koreaderFeeds(top)
	if servers := cmp.Or(top.field("servers").table, top.field("opds_servers").table); servers != nil {
		list = koreaderCatalogs(servers)
	}
	if len(list.Entries) == 0 {
		return List{}, errors.New("this file lists no catalog and no feed; KOReader keeps them in settings/opds.lua and news/feed_config.lua")
	}
	return list, nil
}

func koreaderCatalogs(servers *luaTable) List {
	list := List{Form: Catalogs}
	for _, server := range servers.tables() {
		entry := Entry{Line: server.line, Address: server.field("url").text, Title: server.field("title").text, Attributes: loginOf(server)}
		if strings.Contains(entry.Address, "%s") {
			list.Notes = append(list.Notes, Note{server.line, "this one is left out, as it is a search form; add the catalog itself, with a query"})
		} else {
			list.Entries = append(list.Entries, entry)
		}
	}
	return list
}

func loginOf(holder *luaTable) map[string]string {
	attributes := map[string]string{}
	if user := holder.field("username").text; user != "" {
		attributes["user"], attributes["password"] = user, holder.field("password").text
	}
	return attributes
}

func koreaderFeeds(top *luaTable) List {
	list := List{Form: Feeds}
	for _, feed := range top.tables() {
		entry := Entry{Line: feed.line, Address: feed.field("1").text, Attributes: loginOf(feed.field("http_auth").table)}
		set := func(name, value string) {
			if value != "" {
				entry.Attributes[name] = value
			}
		}
		if set("limit", feed.field("limit").text); entry.Attributes["limit"] == "0" {
			set("limit", "all")
		}
		set("fulltext", map[string]string{"true": "always", "false": "never"}[feed.field("download_full_article").text])
		set("images", feed.field("include_images").text)
		if feed.field("enable_filter").text == "true" {
			set("select", feed.field("filter_element").text)
			set("drop", feed.field("block_element").text)
		}
		if feed.field("credentials").table != nil {
			list.Notes = append(list.Notes, Note{feed.line, "this feed's sign-in form is left out; give the source a cookie in its place"})
		}
		if entry.Address != "" {
			list.Entries = append(list.Entries, entry)
		}
	}
	return list
}
