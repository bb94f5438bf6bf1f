"""The one way in which a list sorts, filters, pages and downloads."""
