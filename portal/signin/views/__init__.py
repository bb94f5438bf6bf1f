"""The pages for signing in, and for looking after how one signs in."""
