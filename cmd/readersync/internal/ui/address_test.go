package ui

import "testing"

func TestAnEditedAddressGetsItsKeysBack(t *testing.T) {
	const whole = "http://ann:s3cr3tW0rd@old:5000/api/opds/0a1b2c3d-key9/list?token=t0k3nOfAnn"
	if got, want := masked(whole), "http://***@old:5000/api/opds/***/list?token=***"; got != want {
		t.Fatalf("shown as %s, want %s", got, want)
	}
	for edited, want := range map[string]string{
		masked(whole): whole,
		"https://***@new/kavita/api/opds/***/other?token=***&x=1": "https://ann:s3cr3tW0rd@new/kavita/api/opds/0a1b2c3d-key9/other?token=t0k3nOfAnn&x=1",
		"http://new/opds":         "http://new/opds",
		"http://new/api/opds/***": "",
	} {
		if got, err := unmask(edited, whole); got != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q, %v", edited, got, err)
		}
	}
}
