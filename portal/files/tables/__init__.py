"""One reader for each table: from checked columns to facts."""
