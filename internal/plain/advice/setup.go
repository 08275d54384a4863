package advice

// The kinds that only setting up gives.
const (
	StartCalibre  Kind = "start-calibre"
	UseOwnAddress Kind = "use-own-address"
	EditList      Kind = "edit-list"
)
