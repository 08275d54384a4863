package main

// download is a PC's program, in an archive so that it can still be run once it has been downloaded.
func download(p platform) target {
	const dir = "readersync/"
	pack, extension := zipOf, ".zip"
	if p.os == "linux" {
		pack, extension = tarballOf, ".tar.gz"
	}
	name := "pc-" + p.String()
	return target{name, "readersync-" + name + extension, func(b *builder) ([]byte, error) {
		binary, err := b.binary(p)
		if err != nil {
			return nil, err
		}
		return pack([]member{program(dir+"readersync"+p.extension(), binary), plainFile(dir+noticesFile, b.notices)})
	}}
}
