"""One reader for each file format. ``recognise`` tells them apart by content."""
