package seam

// Entries converts a store's records, or changes to them, to messages. A nil value is a deletion.
func Entries(records map[string][]byte) []*Entry {
	entries := make([]*Entry, 0, len(records))
	for key, value := range records {
		entries = append(entries, &Entry{Key: []byte(key), Value: value})
	}
	return entries
}

// Records is the inverse of [Entries].
func Records(entries []*Entry) map[string][]byte {
	records := make(map[string][]byte, len(entries))
	for _, entry := range entries {
		records[string(entry.GetKey())] = entry.Value
	}
	return records
}
