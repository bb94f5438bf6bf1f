"""The report for a month or a year: a page, a PDF, a workbook and a monthly email."""
