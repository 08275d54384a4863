return {
    fullname = "readersync",
    description = "Brings your OPDS books and a newspaper of your feeds whenever Wi-Fi connects.",
}
