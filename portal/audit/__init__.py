"""The audit trail, and tables that the database itself keeps from changing."""
