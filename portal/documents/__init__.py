"""PDFs, workbooks, CSV files and file names in which users' text stays text. No Django."""
