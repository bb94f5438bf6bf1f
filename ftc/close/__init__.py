"""Closing a month: its data, its exceptions, its changes, its statements and the file for the billing system."""
