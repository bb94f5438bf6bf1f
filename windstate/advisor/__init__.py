"""The Generation Advisor's pages, live views and API. They only read."""
