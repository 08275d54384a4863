package config

import (
	"fmt"
	"testing"
)

func TestFolderAndNameTakeFields(t *testing.T) {
	for _, c := range []struct{ attribute, typed, want string }{
		{"folder", `Books\{ Author }/{SERIES}`, "Books/{author}/{series}"},
		{"folder", "{source}/{year} {index}", "{source}/{year} {index}"},
		{"folder", "Books/{Mixed Bag}", "Books/{Mixed Bag}"},
		{"folder", "Books/{auther}", "has an unknown field; did you mean {author}?"},
		{"name", "{series} {Index} - {title}", "{series} {index} - {title}"},
		{"name", "{indx}", "has an unknown field; did you mean {index}?"},
	} {
		var s Settings
		err := s.set(c.attribute, c.typed)
		if got := s.Folder + s.Pattern; got != c.want && fmt.Sprint(err) != c.want {
			t.Errorf("%s=%q gives %q, %v", c.attribute, c.typed, got, err)
		}
	}
}

func TestConvertWakeAndWiFi(t *testing.T) {
	for typed, want := range map[string]When{"auto": Auto, "Always": Always, "yes": Always, "never": Never, "off": Never} {
		var s Settings
		c := Default()
		if s.set("convert", typed) != nil || c.set("wifi", typed) != nil || s.Convert != want || c.WiFi != want {
			t.Errorf("%q gives %v and %v, want %v", typed, s.Convert, c.WiFi, want)
		}
	}
	if c := Default(); c.Wake || c.set("wake", "true") != nil || !c.Wake {
		t.Error("wake is not off until it is true")
	}
	for _, wrong := range []error{
		Validate("convert", "kepub", "", false), Validate("wake", "6:30", "", true), Validate("wifi", "alway", "", true),
		Validate("wake", "true", "", false), Validate("wifi", "never", "", false),
	} {
		if wrong == nil {
			t.Error("a wrong value, or a reader's setting on a source, is taken")
		}
	}
}
