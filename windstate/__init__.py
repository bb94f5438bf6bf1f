"""The home of the Generation Advisor. It never imports ftc."""
