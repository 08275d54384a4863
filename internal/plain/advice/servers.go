package advice

// CopyKavitaAddress sends the owner to Kavita's settings for their own OPDS address.
const CopyKavitaAddress Kind = "copy-kavita-address"
