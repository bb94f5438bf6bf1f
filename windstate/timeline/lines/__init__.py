"""Each module here turns one kind of stored fact into a timeline's entries."""
