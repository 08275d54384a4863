module readersync

go 1.26.3

require (
	github.com/andybalholm/cascadia v1.3.5
	github.com/gogs/chardet v0.0.0-20211120154057-b7413eaefb8f
	github.com/icholy/digest v1.2.0
	github.com/kardianos/service v1.3.0
	github.com/nwaples/rardecode/v2 v2.4.6
	github.com/stangelandcl/ppmd v0.1.1
	github.com/thlib/go-timezone-local v0.1.0
	github.com/ulikunitz/xz v0.5.15
	go.etcd.io/bbolt v1.5.0
	golang.org/x/crypto/x509roots/fallback v0.0.0-20261030153154-30a33513ff6d
	golang.org/x/image v0.48.0
	golang.org/x/net v0.64.0
	golang.org/x/sync v0.25.0
	golang.org/x/sys v0.50.0
	golang.org/x/term v0.48.0
	golang.org/x/text v0.44.0
	pgregory.net/rapid v1.3.0
)
