"""Proving who someone is: invitations, passwords, second factors, single sign-on and sessions."""
