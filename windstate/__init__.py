"""The Generation Advisor. It never imports ftc: a Limit reaches FTC as a dispatch order in portal.records."""
