from portal.compat.operations import described_as

statements = described_as("statements")
statement = described_as("statement")
file = described_as("statement_file")
line = described_as("line")
ledger = described_as("ledger")
pendings = described_as("adjustments")
pending = described_as("adjustment")
months = described_as("unissued_months")
drafts = described_as("drafts")
